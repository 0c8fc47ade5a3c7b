import { z } from 'zod'

export const combinerOptions = {
  combine: z
    .enum(['auto', 'mean'])
    .default('auto')
    .describe("How the scorers' signals become one score"),
}
