import * as z from 'zod'
import type { Ruling } from '../core/method.ts'
import { readThreshold, thresholdSchema } from '../core/threshold.ts'

const rule = z.object({ threshold: thresholdSchema })

export type FixedRule = z.output<typeof rule>

/** The stored rule and online half of every method that fits one threshold for all traffic. */
export const fixedThreshold = {
  rule,
  load({ threshold }: FixedRule): () => Ruling {
    const ruling = { threshold: readThreshold(threshold) }
    return () => ruling
  },
}
