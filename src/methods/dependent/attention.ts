import * as z from 'zod'
import { learnAttention } from '../../stats/neighbours/attention.ts'
import {
  attend,
  distancesTo,
  weightedQuantile,
  weightedSum,
} from '../../stats/neighbours/distances.ts'
import { encode } from '../../stats/neighbours/encoder.ts'
import { quantile } from '../../stats/summary.ts'
import { similarMethod } from './similar.ts'

/** Attention that rests on fewer answers than this, in effect, says little of a high quantile. */
const FEWEST_ATTENDED = 5

/** Learned attention over past errors (Auer and others 2023), with a frozen memory. */
export const attention = similarMethod({
  name: 'attention',
  summary: 'the threshold follows the labelled answers that a small network finds alike',
  options: {},
  model: z.object({ weights: z.array(z.number()), level: z.number() }),

  learn({ points, values }, clusters, { options, random }) {
    const cases = points.map((point, at) => ({ point, value: values[at], cluster: clusters[at] }))
    return { weights: Array.from(learnAttention(cases, random)), level: 1 - options.alpha }
  },

  load({ points, values }, { weights, level }) {
    const keys = points.map((point) => encode(weights, point))
    return {
      overall: { centre: quantile(values, level), spread: 1 },
      follow({ point }) {
        const shares = attend(distancesTo(keys, encode(weights, point)))
        if (1 / weightedSum(shares, shares) < FEWEST_ATTENDED) return undefined
        return { centre: weightedQuantile(values, shares, level), spread: 1 }
      },
    }
  },
})
