import * as z from 'zod'
import type { Observed } from '../answer.ts'

/**
 * The reading rules that a score was calibrated under: text that asserts nothing scores highest, and
 * no claim scores above one that it needs. A change to `claims/reading/` is a new `version`.
 */
export const readingSchema = z.object({
  version: z.literal(1),
  /** Whether the ties are limited to those that a stream can honour. */
  streaming: z.boolean(),
  /** The top of the score's scale. Absent if text that asserts nothing keeps its own score. */
  top: z.number().positive().optional(),
})

export type Reading = z.output<typeof readingSchema>

/** Enough to clear the jitter of a claim at the top of the scale. */
const CLEARANCE = 1.000002

/** The scale ends at 1, or at the first power of ten that no score of these exceeds. */
export function planReading(streaming: boolean, scores: readonly number[][] = []): Reading {
  let top = 1
  for (const own of scores) for (const score of own) while (top < score) top *= 10
  return { version: 1, streaming, top: Math.min(top, Number.MAX_VALUE / 2) }
}

/** Gives the top score to each claim that asserts nothing. `scores` start at the claim `from`. */
export function liftPlain(
  scores: number[],
  { roles }: Observed,
  { top }: Reading,
  from = 0,
): number[] {
  if (top === undefined) return scores
  return scores.map((score, index) => (roles?.[from + index].isPlain ? top * CLEARANCE : score))
}
