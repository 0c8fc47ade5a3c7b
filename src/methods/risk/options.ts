import { z } from 'zod'
import { probability } from '../../core/options.ts'

export const BOUND_NAMES = [
  'binomial',
  'wsr',
  'hoeffding',
  'hoeffding-bentkus',
  'bernstein',
  'pinelis-utev',
  'clt',
] as const

export type BoundName = (typeof BOUND_NAMES)[number]

export const riskOptions = {
  learnGroups: z.boolean().optional().describe('crc: learn the groups, on examples set aside'),
  bound: z
    .enum(BOUND_NAMES)
    .optional()
    .describe('How a mean loss is bounded (default: binomial for any-false, else wsr)'),
  variation: z
    .number()
    .positive()
    .optional()
    .describe("pinelis-utev: a known bound on the loss's standard deviation over its mean"),
  judgeWeight: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .describe('ppi: how far to lean on the judge, from 0 to 1 (default: tuned)'),
  beta: probability.optional().describe('spi: larger leans less on the judge (default: 0.4)'),
  floor: probability.optional().describe('spi: choose beta so that this level always holds'),
  subsets: z.int().positive().optional().describe('spi: use only the closest so many subsets'),
  subsetSize: z.int().min(2).optional().describe('spi: examples in a subset (default: 15)'),
  align: z.boolean().optional().describe("spi: shift the judge's scores towards people's"),
  epsilon: probability
    .optional()
    .describe('gespi: the most risk that a bad judge can add (default: from the sizes)'),
  oneSided: z.boolean().optional().describe('gespi: let a strict judge remove more as well'),
}
