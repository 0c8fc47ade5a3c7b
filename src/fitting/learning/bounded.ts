import { z } from 'zod'
import { ascending } from '../../stats/conformal.ts'
import { fitLogistic } from '../../stats/learning/logistic.ts'
import { matrixOf, multiply } from '../../stats/learning/matrix.ts'
import { scalingOf, standardise } from '../../stats/learning/scaling.ts'
import { mean, quantile } from '../../stats/summary.ts'
import type { LearningTask, ScoreClaims } from '../combiner.ts'
import { linearSchema, loadLinear } from './linear.ts'
import { regress } from './logistic.ts'
import { asChance, loadMean } from './mean.ts'
import { runningProduct } from './ranking.ts'
import { linearOf } from './training.ts'

/**
 * score + bound·tanh(A): the output adapter of Liang et al., on the mean of the scorers' own scores.
 * It can reorder claims, and however poor the labels, it moves no score by more than `bound`.
 */
export const boundedSchema = z.object({
  kind: z.literal('bounded'),
  linear: linearSchema,
  bound: z.number().positive(),
  /** The line that reads a frozen score as log-odds, and so log-odds as a score. */
  link: z.object({ intercept: z.number(), slope: z.number().positive() }),
  product: z.boolean().optional(),
})

export type BoundedModel = z.output<typeof boundedSchema>

const DEFAULT_SHARE = 0.1
/** In log-odds for a standard deviation. Even a useless frozen score needs a line that rises. */
const LEAST_SLOPE = 0.05

function linkOf(
  frozen: readonly number[],
  labels: ArrayLike<number>,
): { centre: number; slope: number } {
  const scores = matrixOf(frozen.map((score) => [score]))
  const scaling = scalingOf(scores)
  const features = matrixOf(Array.from(standardise(scores, scaling).values, (score) => [score, 1]))
  const [slope] = fitLogistic({ features, labels }, { penalties: [1, 0.01], means: [1, 0] })
  return {
    centre: scaling.centres[0],
    slope: Math.max(slope, LEAST_SLOPE) / (scaling.scales[0] || 1),
  }
}

/** Keeping one of N claims gains 1/N of an answer, which a stream cannot know yet. */
function gainOf(claims: number, weighsGain: boolean): number {
  return weighsGain ? -Math.log(claims) : 0
}

export function boundedModel(task: LearningTask): BoundedModel {
  const { training, scorers, options } = task
  const { table, coefficients, usesGroups } = regress(task)
  const scoreFrozen = loadMean({ scorers: scorers.map(({ name }) => name) })
  const frozen = training.flatMap((answer) => scoreFrozen(answer))
  const sorted = ascending(frozen)
  const range = quantile(sorted, 0.99) - quantile(sorted, 0.01)
  const { centre, slope } = linkOf(frozen, table.labels)
  const product = options.rule === 'product'
  const gains = training.flatMap(({ claims }) =>
    claims.map(() => gainOf(claims.length, !options.streaming && !product)),
  )
  // Centred, so that the bound is spent on reordering claims and not on shifting them all.
  const intercept = mean(multiply(table.features, coefficients)) + mean(gains) - slope * centre
  return {
    kind: 'bounded',
    linear: linearOf(table, coefficients, usesGroups),
    bound: options.maxCorrection ?? DEFAULT_SHARE * (range || 1),
    link: { intercept, slope },
    ...(product && { product }),
  }
}

export function loadBounded({ linear, bound, link, product }: BoundedModel): ScoreClaims {
  const scoreFrozen = loadMean({ scorers: linear.layout.scorers.map(({ name }) => name) })
  return loadLinear(linear, (logits, answer, from) => {
    const gain = gainOf(answer.claims.length, !linear.layout.streaming && !product)
    const scores = scoreFrozen(answer, from).map((frozen, index) => {
      const wanted = (logits[index] + gain - link.intercept) / link.slope
      return frozen + bound * Math.tanh((wanted - frozen) / bound)
    })
    return product ? runningProduct(scores.map(asChance)) : scores
  })
}
