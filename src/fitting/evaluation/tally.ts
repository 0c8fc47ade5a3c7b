import { listKept } from '../../core/answer.ts'
import { groupBy } from '../../core/clusters.ts'
import type { Guarantee } from '../../core/guarantee.ts'
import type { TestedAnswer } from '../../core/method.ts'
import { binomialInterval } from '../../stats/distributions.ts'
import { mean, sum } from '../../stats/summary.ts'

// A guarantee is about an answer, a cluster or a conversation, and is tested on the same unit.

export interface Counted extends TestedAnswer {
  /** What `loss` would have been with no filter. */
  unfilteredLoss: number
  /** The answer's own loss, whatever its unit's. */
  ownLoss: number
  /** The answer's share of its unit. */
  weight: number
}

function conversationsIn(outcomes: readonly Counted[]): Counted[][] {
  return [...groupBy(outcomes, ({ answer }, index) => answer.conversation ?? index).values()]
}

function breaks(losses: readonly number[], maxBadTurns: number): number {
  return Number(losses.filter((loss) => loss > 0).length > maxBadTurns)
}

/** Under a guarantee for a conversation, each turn that it reaches succeeds or fails with the whole. */
export function byUnit(outcomes: Counted[], guarantee: Guarantee): Counted[] {
  const { scope, maxBadTurns = 0, turns = Infinity } = guarantee
  if (scope === 'cluster') {
    const clusters = [...groupBy(outcomes, ({ answer }) => answer.cluster).values()]
    return clusters.flatMap((all) => all.map((each) => ({ ...each, weight: 1 / all.length })))
  }
  if (scope !== 'conversation') return outcomes
  return conversationsIn(outcomes).flatMap((all) => {
    const reached = all.filter(({ answer }) => (answer.turn ?? 0) < turns)
    const [loss, unfilteredLoss] = (['loss', 'unfilteredLoss'] as const).map((name) =>
      breaks(
        reached.map((each) => each[name]),
        maxBadTurns,
      ),
    )
    const whole = { loss, unfilteredLoss, covered: loss === 0, level: guarantee.level }
    return all.map((each) => ({ ...each, ...whole, weight: 1 / all.length }))
  })
}

/** For a set with conversations, so that any two methods can be compared on both units. */
export function conversationMeasures(
  outcomes: readonly Counted[],
  maxBadTurns: number,
): Record<string, number> {
  const lossesOf = (all: readonly Counted[]): number[] => all.map(({ covered }) => Number(!covered))
  const broken = conversationsIn(outcomes).map((all) => breaks(lossesOf(all), maxBadTurns))
  return { answerCoverage: 1 - mean(lossesOf(outcomes)), conversationCoverage: 1 - mean(broken) }
}

/** What happened to some held-out answers, over all the splits. */
export interface Figures {
  /** How many different examples these figures can rest on. */
  examples: number
  /** How many answers were tested, counting each once for every split that held it out. */
  tested: number
  /** The mean level that was guaranteed to them. */
  level: number
  /**
   * The share for which the guarantee was kept. Under a graded loss, one less `risk`. If the guarantee is
   * for a cluster or a conversation, each of those counts once. If it is among the answers that are
   * shown, only those count.
   */
  coverage: number
  /** Coverage among the answers that were not withheld. Null if all were. */
  shownCoverage: number | null
  /** The mean loss. */
  risk: number
  /** 95%. Repeating splits adds no examples, so it is no narrower than `examples` allows. */
  coverageInterval: [number, number]
  /** What `coverage` would have been with no filter. */
  unfiltered: number
  retention: number
  /** The share of which no claim was kept. */
  emptyRate: number
  /** Of the answers with no false claim, the share that lost nothing. Null if there were none. */
  untouchedRate: number | null
  /** Of the claims that were removed, the share that were true. Null if none was removed. */
  removedTrueRate: number | null
}

/** Running sums, so that a thousand splits take no more memory than one. */
export interface Tally {
  add(outcome: Counted): void
  figures(): Figures
}

export function createTally(among?: Guarantee['among']): Tally {
  const shown = { answers: 0, covered: 0 }
  const sums = { tested: 0, units: 0, level: 0, covered: 0, clean: 0, retention: 0, empty: 0 }
  const cost = { whollyTrue: 0, untouched: 0, removed: 0, removedTrue: 0 }
  // An example has the same array of claims in every split.
  const distinct = new Map<unknown, number>()
  return {
    add({ answer, threshold, level, loss, retention, unfilteredLoss, weight, isShown, ownLoss }) {
      shown.answers += Number(isShown)
      shown.covered += isShown ? 1 - ownLoss : 0
      distinct.set(answer.claims, weight)
      sums.units += weight
      sums.tested++
      sums.level += weight * level
      sums.covered += weight * (1 - loss)
      sums.clean += weight * (1 - unfilteredLoss)
      sums.retention += retention
      sums.empty += Number(!isShown && answer.claims.length > 0)
      const kept = listKept(answer, threshold)
      const removed = answer.claims.filter((_, index) => !kept[index])
      cost.removed += removed.length
      cost.removedTrue += removed.filter(({ label }) => label).length
      if (answer.claims.every(({ label }) => label)) {
        cost.whollyTrue++
        cost.untouched += Number(removed.length === 0)
      }
    },
    figures() {
      const examples = distinct.size
      const shownCoverage = shown.answers > 0 ? shown.covered / shown.answers : null
      const coverage = among ? (shownCoverage ?? 1) : sums.covered / sums.units
      const counted = among ? shown.answers / sums.tested : 1
      const units = Math.max(1, Math.round(counted * sum(distinct.values())))
      const [low, high] = binomialInterval(Math.round(coverage * units), units)
      return {
        examples,
        tested: sums.tested,
        level: Number((sums.level / sums.units).toFixed(9)),
        coverage,
        shownCoverage,
        risk: 1 - coverage,
        coverageInterval: [Math.min(low, coverage), Math.max(high, coverage)],
        unfiltered: sums.clean / sums.units,
        retention: sums.retention / sums.tested,
        emptyRate: sums.empty / sums.tested,
        untouchedRate: cost.whollyTrue > 0 ? cost.untouched / cost.whollyTrue : null,
        removedTrueRate: cost.removed > 0 ? cost.removedTrue / cost.removed : null,
      }
    },
  }
}
