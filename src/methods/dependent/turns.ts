// What the methods for whole conversations share: their guarantee, and the turns that it reaches.

import * as z from 'zod'
import type { Rated } from '../../core/answer.ts'
import { groupBy, type Placed } from '../../core/clusters.ts'
import { count, type DraftTerms } from '../../core/guarantee.ts'
import type { FitTask, Ruling } from '../../core/method.ts'
import type { Options } from '../../core/options.ts'
import { InputError } from '../../errors.ts'

const MOST_TURNS = 10_000

export const turnOptions = {
  /** How many turns of a conversation the guarantee covers. By default, the longest example's. */
  turns: z
    .int()
    .positive()
    .max(MOST_TURNS)
    .optional()
    .describe("How many turns of a conversation to cover (default: the longest example's)"),
  /** How many turns of a conversation may break the guarantee. Default 0. */
  maxBadTurns: z
    .int()
    .nonnegative()
    .optional()
    .describe('Turns of a conversation that may break the guarantee (default: 0)'),
  /** Turns past those covered are withheld (the default), or filtered with no guarantee. */
  lateTurns: z
    .enum(['withhold', 'filter'])
    .optional()
    .describe('Turns past those covered: filter guarantees nothing for them (default: withhold)'),
}
export type TurnOptions = Options<typeof turnOptions>

export const reachSchema = z.object({
  turns: z.int().positive(),
  lateTurns: z.enum(['withhold', 'filter']),
})

export type Reach = z.output<typeof reachSchema>

/** An answer that names no conversation is one by itself. */
export function conversationsOf<Answer extends Placed>(answers: readonly Answer[]): Answer[][] {
  return [...groupBy(answers, ({ conversation }, index) => conversation ?? index).values()]
}

export function reachOf(turns: number, options: TurnOptions): Reach {
  const { maxBadTurns = 0, lateTurns = 'withhold' } = options
  if (maxBadTurns < turns) return { turns, lateTurns }
  throw new InputError(
    (option) =>
      `${option('maxBadTurns', maxBadTurns)} lets all of ${count(turns, 'turn')} fail, which guarantees ` +
      `nothing. Make it at most ${turns - 1}.`,
  )
}

export function conversationTerms(
  method: string,
  { turns, lateTurns }: Reach,
  { criterion, options: { alpha, maxFalse, maxBadTurns = 0 } }: FitTask<TurnOptions>,
): DraftTerms {
  return {
    method,
    level: 1 - alpha,
    maxFalse,
    scope: 'conversation',
    turns,
    maxBadTurns,
    proven: true,
    bound: criterion.bound(1 - alpha),
    extent: { over: 'turns', late: lateTurns },
  }
}

/** An answer whose turn is unknown gets the strictest threshold of any turn, which is always safe. */
export function ruleByTurn(
  { turns, lateTurns }: Reach,
  thresholdsFor: (answer: Rated) => (turn: number) => number,
): (answer: Rated) => Ruling {
  const past = `This turn comes after the ${turns} that the calibration covers.`
  const withheld = {
    threshold: Infinity,
    reason: `${past} Start a new conversation, or fit a calibration that covers more turns.`,
  }
  const statement = `Nothing is guaranteed after the first ${count(turns, 'turn')}.`
  const unpromised = { level: 0, proven: false, statement }
  const unnumbered = `This answer's turn is unknown, so this assumes that it is within the first ${turns}.`
  return (answer) => {
    const { turn } = answer
    const isLate = turn !== undefined && turn >= turns
    if (isLate && lateTurns === 'withhold') return withheld
    const thresholdAt = thresholdsFor(answer)
    if (isLate) return { threshold: thresholdAt(turns - 1), terms: unpromised }
    if (turn !== undefined) return { threshold: thresholdAt(turn) }
    const threshold = Math.max(...Array.from({ length: turns }, (_, at) => thresholdAt(at)))
    return { threshold, assumption: unnumbered }
  }
}
