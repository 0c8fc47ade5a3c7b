import * as z from 'zod'

/** JSON turns Infinity into null, so infinite thresholds are written as words. */
export const thresholdSchema = z.union([z.number(), z.enum(['inf', '-inf'])])

export type WrittenThreshold = z.output<typeof thresholdSchema>

export function writeThreshold(threshold: number): WrittenThreshold {
  if (Number.isFinite(threshold)) return threshold
  return threshold === -Infinity ? '-inf' : 'inf'
}

export function readThreshold(written: WrittenThreshold): number {
  if (typeof written === 'number') return written
  return written === '-inf' ? -Infinity : Infinity
}
