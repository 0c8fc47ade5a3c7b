// A promise is about an answer, a cluster or a conversation, and is tested on the same unit.

import { groupBy } from '../../core/clusters.ts'
import type { Guarantee } from '../../core/guarantee.ts'
import type { Outcome } from '../../core/method.ts'
import { mean } from '../../stats/summary.ts'

export interface Counted extends Outcome {
  /** What `loss` would have been with no filter. */
  unfilteredLoss: number
  /** The answer's share of its unit. */
  weight: number
}

function conversationsIn(outcomes: readonly Counted[]): Counted[][] {
  return [...groupBy(outcomes, ({ answer }, index) => answer.conversation ?? index).values()]
}

function breaks(losses: readonly number[], maxBadTurns: number): number {
  return Number(losses.filter((loss) => loss > 0).length > maxBadTurns)
}

/** Under a promise for a conversation, each turn that it reaches succeeds or fails with the whole. */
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
