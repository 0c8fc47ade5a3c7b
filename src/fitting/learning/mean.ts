import { z } from 'zod'
import type { LearningTask, ScoreClaims } from '../combiner.ts'
import { runningProduct } from './ranking.ts'

export const meanSchema = z.object({
  kind: z.literal('mean'),
  scorers: z.array(z.string()).min(1),
  product: z.boolean().optional(),
})

export type MeanModel = z.output<typeof meanSchema>

const EDGE = 0.01

/** Leaves a probability as it is, and bends any other number into (0, 1) in the same order. */
export function asChance(score: number): number {
  if (score < EDGE) return EDGE / (1 + EDGE - score)
  return score > 1 - EDGE ? 1 - EDGE / (score + EDGE) : score
}

export function meanModel({ scorers, options }: LearningTask): MeanModel {
  return {
    kind: 'mean',
    scorers: scorers.map(({ name }) => name),
    ...(options.rule === 'product' && { product: true }),
  }
}

/** The plain mean of the scorers' own scores. */
export function loadMean({ scorers, product }: Omit<MeanModel, 'kind'>): ScoreClaims {
  const means: ScoreClaims = ({ claims, signals }, from = 0) =>
    claims.slice(from).map((_, index) => {
      let mean = 0
      for (const name of scorers) mean += signals[name][from + index][0] / scorers.length
      return mean
    })
  if (!product) return means
  return (answer, from = 0) => runningProduct(means(answer).map(asChance)).slice(from)
}
