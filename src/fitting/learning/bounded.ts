import { type BoundedModel, gainOf, loadMean } from '../../core/score/model.ts'
import { ascending } from '../../stats/conformal.ts'
import { fitLogistic } from '../../stats/learning/logistic.ts'
import { matrixOf, multiply } from '../../stats/learning/matrix.ts'
import { scalingOf, standardise } from '../../stats/learning/scaling.ts'
import { mean, quantile } from '../../stats/summary.ts'
import { regress } from './logistic.ts'
import { type LearningTask, linearOf } from './training.ts'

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
