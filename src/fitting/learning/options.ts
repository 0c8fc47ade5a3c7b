import { z } from 'zod'

export const combinerOptions = {
  combine: z
    .enum(['auto', 'mean', 'logistic', 'boosted', 'bounded'])
    .default('auto')
    .describe("How the scorers' signals become one score. Only mean learns nothing"),
  rule: z
    .enum(['threshold', 'product'])
    .default('threshold')
    .describe('product keeps slightly fewer claims, and leaves far fewer answers empty'),
  maxCorrection: z
    .number()
    .positive()
    .optional()
    .describe('How far --combine bounded may move a score (default: a tenth of its range)'),
}
