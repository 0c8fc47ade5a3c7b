// What the methods for whole conversations share: their promise, and the turns that it reaches.
import { z } from 'zod'
import type { Rated } from '../../core/answer.ts'
import { groupBy, type Placed } from '../../core/clusters.ts'
import type { Terms } from '../../core/guarantee.ts'
import { count } from '../../core/guarantee.ts'
import type { FitTask, Ruling } from '../../core/method.ts'
import type { FitOptions } from '../../core/options.ts'
import { InputError } from '../../errors.ts'

export const TURN_OPTIONS = ['turns', 'maxBadTurns', 'lateTurns'] as const

export const reachSchema = z.object({
  turns: z.int().positive(),
  lateTurns: z.enum(['withhold', 'filter']),
})

export type Reach = z.output<typeof reachSchema>

/** An answer that names no conversation is one by itself. */
export function conversationsOf<Answer extends Placed>(answers: readonly Answer[]): Answer[][] {
  return [...groupBy(answers, ({ conversation }, index) => conversation ?? index).values()]
}

export function reachOf(turns: number, options: FitOptions): Reach {
  const { maxBadTurns = 0, lateTurns = 'withhold' } = options
  if (maxBadTurns < turns) return { turns, lateTurns }
  throw new InputError(
    `--max-bad-turns ${maxBadTurns} lets all of ${count(turns, 'turn')} fail, which promises ` +
      `nothing. Make it at most ${turns - 1}.`,
  )
}

export function conversationTerms(
  method: string,
  { turns, lateTurns }: Reach,
  { criterion, options: { alpha, maxFalse, maxBadTurns = 0 } }: FitTask,
): Terms {
  const covered = turns === 1 ? 'the first turn' : `every one of the first ${turns} turns`
  const spared = maxBadTurns > 0 ? ` except at most ${maxBadTurns}` : ''
  const late = lateTurns === 'withhold' ? 'are withheld' : 'are filtered with no promise'
  return {
    method,
    level: 1 - alpha,
    maxFalse,
    scope: 'conversation',
    turns,
    maxBadTurns,
    proven: true,
    statement:
      `${criterion.promise(1 - alpha)}, in ${covered} of this conversation${spared}. Later turns ` +
      `${late}. This is an average over conversations like the calibration's examples, and over ` +
      'the draw of those examples.',
  }
}

/** An answer whose turn is unknown gets the strictest threshold of any turn, which is always safe. */
export function ruleByTurn(
  { turns, lateTurns }: Reach,
  terms: Terms,
  thresholdsFor: (answer: Rated) => (turn: number) => number,
): (answer: Rated) => Ruling {
  const past = `This turn comes after the ${turns} that the calibration covers.`
  const withheld = {
    threshold: Infinity,
    reason: `${past} Start a new conversation, or fit for more --turns or with --late-turns filter.`,
  }
  const statement = `Nothing is promised after the first ${count(turns, 'turn')}.`
  const unpromised = { ...terms, level: 0, proven: false, statement }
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
