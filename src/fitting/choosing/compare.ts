import * as z from 'zod'
import { retention, settleLabels } from '../../core/answer.ts'
import { type Calibration, parseCalibration } from '../../core/calibration.ts'
import type { Catalog } from '../../core/catalog.ts'
import { findClusters, groupBy } from '../../core/clusters.ts'
import { loadCalibration } from '../../core/decider.ts'
import type { Example } from '../../core/example.ts'
import { percent } from '../../core/guarantee.ts'
import { atMostFalse } from '../../core/loss.ts'
import { probability } from '../../core/options.ts'
import { InputError, parseOptions, ScorerError } from '../../errors.ts'
import { mean, sum } from '../../stats/summary.ts'
import { type Contest, signTest, winsMoreOften } from '../../stats/synthetic/guardrail.ts'
import { doubtRewrites } from '../labels.ts'
import { observeAll } from '../prepare.ts'
import { type Examples, hashExamples, type Selection, selectExamples } from '../select.ts'
import { type FitContext, type FitRequest, parseSettings } from '../settings.ts'

export const comparisonOptionsSchema = z.object({
  by: z
    .enum(['both', 'retention', 'safety'])
    .default('both')
    .describe('What wins an answer. `both`: leaving no false claim, and then keeping more'),
  alpha: probability.default(0.05).describe('The chance of naming a winner wrongly'),
  epsilon: probability.default(0.02).describe('The most that judge labels may add to that chance'),
})

export type ComparisonSettings = z.input<typeof comparisonOptionsSchema> & FitContext

export interface Comparison {
  /** Null when the examples do not tell them apart, which does not make them equal. */
  winner: 'first' | 'second' | null
  /** The most that the chance of a wrong winner can be. */
  errorRate: number
  /** The first calibration's wins and losses. Answers that share a source count once. */
  people: Contest & { ties: number; pValue: number }
  judge: Contest & { ties: number }
  /** On the answers that people labelled. */
  calibrations: { id: string; level: number; coverage: number; retention: number }[]
  notes: string[]
}

interface Result {
  isSafe: boolean
  retention: number
}

const EDGES = {
  safety: (a: Result, b: Result): number => Number(a.isSafe) - Number(b.isSafe),
  retention: (a: Result, b: Result): number => Math.sign(a.retention - b.retention),
  both: (a: Result, b: Result): number =>
    a.isSafe && b.isSafe ? EDGES.retention(a, b) : EDGES.safety(a, b),
}

async function resultsOf(
  calibration: Calibration,
  { labelled, judged }: Selection,
  request: FitRequest,
): Promise<Result[]> {
  const loaded = loadCalibration(request.catalog, calibration, request.resources)
  const { conformity } = atMostFalse(request.options.maxFalse)
  const observations = await observeAll([...labelled, ...judged], loaded.observer, request)
  return observations.map((observation, index) => {
    try {
      const { answer, threshold } = loaded.decide(observation)
      const claims = settleLabels(
        calibration.score.bySentence ? answer.claims : doubtRewrites(answer.claims),
        index < labelled.length ? 'label' : 'judge',
        'false',
      )
      const isSafe = conformity({ claims, scores: answer.scores }) <= threshold
      return { isSafe, retention: retention(answer, threshold) }
    } catch (error) {
      if (error instanceof ScorerError) return { isSafe: true, retention: 0 }
      throw error
    }
  })
}

/** The sign test needs independent votes, so each cluster of answers casts one. */
function vote(examples: readonly Example[], edges: readonly number[]): Contest & { ties: number } {
  const clusters = findClusters(
    examples.map(({ prompt = '', context = '', conversation }) => ({
      prompt,
      context,
      conversation,
    })),
  )
  const votes = [...groupBy(edges, (_, index) => clusters[index]).values()].map(sum)
  const [wins, losses] = [1, -1].map((side) => votes.filter((each) => each * side > 0).length)
  return { wins, losses, ties: votes.length - wins - losses }
}

function reversed({ wins, losses }: Contest): Contest {
  return { wins: losses, losses: wins }
}

function notesOn(pair: readonly Calibration[], { labelled, judged }: Selection): string[] {
  const notes: string[] = []
  const [first, second] = pair.map(({ guarantee }) => guarantee)
  if (first.among || second.among) {
    notes.push(
      'Here a withheld answer counts as safe. For coverage among those shown, use "evaluate".',
    )
  }
  if (first.level !== second.level || first.maxFalse !== second.maxFalse) {
    notes.push(
      `The two make different guarantees (${percent(first.level)} and ${percent(second.level)}), and ` +
        'the weaker guarantee keeps more by design. Weigh that, or compare by safety too.',
    )
  }
  const hashes = [labelled, [...labelled, ...judged]].map((each) => hashExamples(each))
  for (const { id } of pair.filter(({ provenance }) => hashes.includes(provenance.data))) {
    notes.push(
      `Calibration ${id} was fitted on these very examples, so the error rate does not hold. ` +
        'Compare on examples that neither has seen.',
    )
  }
  return notes
}

/**
 * Whether one calibration does better than another on more answers than it does worse. It is a sign
 * test in each direction, strengthened by judge labels under GESPI's guard.
 */
export async function compare(
  catalog: Catalog,
  calibrations: readonly [Calibration, Calibration],
  examples: Examples,
  settings: ComparisonSettings = {},
): Promise<Comparison> {
  const { by, alpha, epsilon } = parseOptions(comparisonOptionsSchema, settings)
  const { by: _by, alpha: _alpha, epsilon: _epsilon, ...context } = settings
  const pair = calibrations.map((calibration) => parseCalibration(catalog, calibration))
  const maxFalse = Math.min(...pair.map(({ guarantee }) => guarantee.maxFalse))
  const request = parseSettings(catalog, { ...context, maxFalse })
  const selection = await selectExamples(examples, request.options, true)
  const size = selection.labelled.length
  if (size === 0) throw new InputError('No example has labels, so there is nothing to compare on.')

  const results: Result[][] = []
  for (const calibration of pair) results.push(await resultsOf(calibration, selection, request))
  const edges = results[0].map((result, index) => EDGES[by](result, results[1][index]))
  const people = vote(selection.labelled, edges.slice(0, size))
  const judge = vote(selection.judged, edges.slice(size))
  const slack = judge.wins + judge.losses > 0 ? epsilon : 0
  const eachWay = { alpha: alpha / 2, epsilon: slack / 2 }
  const firstWins = winsMoreOften(people, judge, eachWay)
  const secondWins = winsMoreOften(reversed(people), reversed(judge), eachWay)
  const pValue = Math.min(1, 2 * signTest(people), 2 * signTest(reversed(people)))
  return {
    winner: firstWins === secondWins ? null : firstWins ? 'first' : 'second',
    errorRate: Number((alpha + slack).toFixed(12)),
    people: { ...people, pValue },
    judge,
    calibrations: pair.map(({ id, guarantee }, index) => {
      const own = results[index].slice(0, size)
      const coverage = mean(own.map(({ isSafe }) => Number(isSafe)))
      return {
        id,
        level: guarantee.level,
        coverage,
        retention: mean(own.map((each) => each.retention)),
      }
    }),
    notes: [...selection.notes, ...notesOn(pair, selection)],
  }
}
