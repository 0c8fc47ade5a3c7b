import { valuesOf } from '../../core/example.ts'
import type { Guarantee } from '../../core/guarantee.ts'
import { lossOf } from '../../core/loss.ts'
import type { TestedAnswer } from '../../core/method.ts'
import { ascending } from '../../stats/conformal.ts'
import { heightAt } from '../../stats/risk/staircase.ts'
import { mean, quantile, sum } from '../../stats/summary.ts'
import type { Prepared } from '../prepare.ts'
import { chooseMethod, criterionOf, type FitRequest } from '../settings.ts'
import { byUnit, conversationMeasures, createTally, type Figures, type Tally } from './tally.ts'
import { runTrial } from './trial.ts'

/** How one method did over all the splits. */
export interface Assessment extends Figures {
  method: string
  /** What the first split's fit guaranteed. */
  guarantee: Guarantee
  /** Nine splits in ten had a coverage in this range. */
  coverageRange: [number, number]
  groups: Record<string, Figures>
  /** By the level issued, in bins 0.05 wide, lowest first. */
  levels: Figures[]
  /** The method's own figures, such as the mean of a loss. */
  measures: Record<string, number>
}

export interface AssessmentPlan {
  splits: number
  /** The fields to give figures by. */
  fields: readonly string[]
  /** How many of the fitting examples keep people's labels. All do by default. */
  people?: number
  /** How many turns may fail before a conversation counts as broken, whatever the method. */
  maxBadTurns?: number
  /** Called after each split. */
  pause(): Promise<void>
}

const BINS = 20

function groupsOf({ answer }: TestedAnswer, fields: readonly string[]): string[] {
  return fields.flatMap((field) =>
    valuesOf(answer, field).map((value) => (fields.length > 1 ? `${field}=${value}` : value)),
  )
}

function tallyFor<Key>(tallies: Map<Key, Tally>, key: Key, among: Guarantee['among']): Tally {
  const tally = tallies.get(key) ?? createTally(among)
  tallies.set(key, tally)
  return tally
}

function inOrder<Key>(tallies: Map<Key, Tally>): [Key, Figures][] {
  return [...tallies]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, tally]) => [key, tally.figures()])
}

export async function assess(
  prepared: Prepared,
  request: FitRequest,
  plan: AssessmentPlan,
): Promise<Assessment> {
  const method = chooseMethod(request)
  const loss = lossOf(request.options, criterionOf(request))
  const hasConversations = prepared.labelled.some(({ conversation }) => conversation !== undefined)
  const among = request.options.among === 'shown' ? 'shown' : undefined
  const overall = createTally(among)
  const groups = new Map<string, Tally>()
  const levels = new Map<number, Tally>()
  const splits: { guarantee: Guarantee; coverage: number; own: Record<string, number> }[] = []
  for (let index = 0; index < plan.splits; index++) {
    const { guarantee, isOutOfReach, outcomes } = runTrial(prepared, request, index, plan.people)
    const answers = outcomes.map((outcome) => ({
      ...outcome,
      unfilteredLoss: heightAt(loss.of(outcome.answer), -Infinity),
      ownLoss: outcome.loss,
      weight: 1,
    }))
    const counted = byUnit(answers, guarantee)
    for (const outcome of counted) {
      const bin = tallyFor(levels, Math.floor(outcome.level * BINS + 1e-9), among)
      const own = groupsOf(outcome, plan.fields).map((group) => tallyFor(groups, group, among))
      for (const tally of [overall, bin, ...own]) tally.add(outcome)
    }
    const covered = among ? counted.filter(({ isShown }) => isShown) : counted
    const coverage =
      1 -
      sum(covered.map(({ loss, weight }) => loss * weight)) /
        (sum(covered.map(({ weight }) => weight)) || 1)
    const own = {
      ...(hasConversations && conversationMeasures(answers, plan.maxBadTurns ?? 0)),
      ...(among && { refusedFits: Number(isOutOfReach) }),
      ...method.measure?.(outcomes, request.options),
    }
    splits.push({ guarantee, coverage, own })
    await plan.pause()
  }
  const coverages = ascending(splits.map(({ coverage }) => coverage))
  const measures = Object.keys(splits[0].own).map((name) => [
    name,
    mean(splits.map(({ own }) => own[name])),
  ])
  return {
    method: method.name,
    ...overall.figures(),
    coverageRange: [quantile(coverages, 0.05), quantile(coverages, 0.95)],
    guarantee: splits[0].guarantee,
    groups: Object.fromEntries(inOrder(groups)),
    levels: inOrder(levels).map(([, figures]) => figures),
    measures: Object.fromEntries(measures),
  }
}
