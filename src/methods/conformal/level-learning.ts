import { retention } from '../../core/answer.ts'
import { splitByCluster } from '../../core/clusters.ts'
import type { FitTask } from '../../core/method.ts'
import { fitLogistic } from '../../stats/learning/logistic.ts'
import { type Matrix, matrixOf } from '../../stats/learning/matrix.ts'
import { scalingOf } from '../../stats/learning/scaling.ts'
import { fitQuantileRegression } from '../../stats/quantile-regression/regression.ts'
import { rowOf } from '../../stats/quantile-regression/vectors.ts'
import { floorUnder } from '../design/floor.ts'
import {
  type LearnedLevels,
  type Placed,
  predictAlphas,
  predictorsOf,
  reaches,
  STEP,
  scaled,
} from './learned-levels.ts'
import { planBins } from './level-bins.ts'

/** The level is chosen so that about this share of answers would reach the retention. */
const AIM = 0.85
const RIDGE = 1

/**
 * For each of `probed`, the least alpha from which on it reaches the retention, under thresholds
 * that were fitted on `fitted`. One step past the grid if even the last does not do.
 */
function neededAlphas(
  fitted: readonly Placed[],
  probed: readonly Placed[],
  grid: readonly number[],
  retain: number,
  { criterion }: FitTask,
): number[] {
  const floor = floorUnder(fitted.map(({ answer }) => answer))
  const features = fitted.map(({ row }) => row)
  const scores = fitted.map(({ answer }) => Math.max(floor, criterion.conformity(answer)))
  const needed = probed.map(() => grid[0])
  let warmStart: number[] = []
  grid.forEach((alpha, step) => {
    const { predict, basis } = fitQuantileRegression({ features, scores, alphas: alpha, warmStart })
    warmStart = basis
    probed.forEach(({ answer, row }, index) => {
      if (reaches(retention(answer, predict(row)), retain)) return
      needed[index] = grid[step + 1] ?? alpha + STEP
    })
  })
  return needed
}

/** The coefficients of the needed alpha. Each half of the answers finds the other's. */
function regressNeeded(
  learning: readonly Placed[],
  grid: readonly number[],
  retain: number,
  task: FitTask,
): number[] {
  const clustered = learning.map((placed) => ({ ...placed, cluster: placed.answer.cluster }))
  const [first, rest] = splitByCluster(clustered, learning.length / 2, task.random)
  // When all share one prompt or context there is no other half. That costs retention at worst.
  const folds = rest.length > 0 ? [first, rest] : [first]
  return fitQuantileRegression({
    features: folds.flat().map(({ row }) => row),
    scores: folds.flatMap((fold, at) =>
      neededAlphas(folds[(at + 1) % folds.length], fold, grid, retain, task),
    ),
    alphas: 1 - AIM,
  }).coefficients
}

function regressUnfiltered(features: Matrix, labels: readonly number[]): number[] {
  const means = new Float64Array(features.columns)
  return [...fitLogistic({ features, labels }, { means, penalties: means.map(() => RIDGE) })]
}

/**
 * Cherian, Gibbs and Candès (2024), appendix B.1. No answer of `learning` may calibrate:
 * `calibrating` only counts those that will.
 */
export function learnLevels(
  learning: readonly Placed[],
  calibrating: number,
  { retain, grid }: { retain: number; grid: readonly number[] },
  task: FitTask,
): LearnedLevels {
  const target = { retain, streaming: task.options.streaming }
  const predictors = learning.map((placed) => predictorsOf(placed, target))
  const scaling = scalingOf(matrixOf(predictors))
  const features = scaled(predictors, scaling)
  const widened = learning.map(({ answer }, at) => ({
    answer,
    row: [...rowOf(features.values, at, features.columns)],
  }))
  const failures = learning.map(({ answer }) =>
    Number(task.criterion.conformity(answer) > -Infinity),
  )
  const coefficients = {
    needed: regressNeeded(widened, grid, retain, task),
    unfiltered: regressUnfiltered(features, failures),
  }
  const predictions = [...predictAlphas(features, coefficients)]
  const bins = planBins(grid, predictions, failures, calibrating / learning.length)
  return { ...target, scaling, ...coefficients, ...bins }
}
