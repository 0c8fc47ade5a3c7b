import * as z from 'zod'
import { localForecast } from '../../stats/neighbours/debias.ts'
import { mean, standardDeviation } from '../../stats/summary.ts'
import { similarMethod } from './similar.ts'

/** Fewer are too noisy, since most answers need no threshold at all. */
const DEFAULT_NEIGHBOURS = 30

/** Local debiasing (Zhao 2025), with frozen anchors. */
export const local = similarMethod({
  name: 'local',
  summary: 'the threshold follows the labelled answers nearest to this one',
  options: {
    /** How many of the nearest examples `local` follows. Default 30. */
    neighbours: z
      .int()
      .positive()
      .optional()
      .describe('local: how many of the nearest examples to follow (default: 30)'),
  },
  model: z.object({ neighbours: z.int().positive() }),

  learn: (_store, _clusters, { options }) => ({
    neighbours: options.neighbours ?? DEFAULT_NEIGHBOURS,
  }),

  load({ values }, { neighbours }) {
    const overall = { centre: mean(values), spread: standardDeviation(values) || 1 }
    return {
      overall,
      follow: ({ distances }) => localForecast(distances, values, neighbours, overall),
    }
  },
})
