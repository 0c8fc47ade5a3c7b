import * as z from 'zod'
import { type Rated, readFirstScore, retention } from '../../core/answer.ts'
import { splitByCluster } from '../../core/clusters.ts'
import type { FitTask } from '../../core/method.ts'
import { ascending, fewestForQuantile, safeCeil } from '../../stats/conformal.ts'
import { fitLogistic, sigmoid } from '../../stats/learning/logistic.ts'
import { type Matrix, matrixOf, multiply } from '../../stats/learning/matrix.ts'
import { type Scaling, scalingOf, standardise } from '../../stats/learning/scaling.ts'
import { fitQuantileRegression } from '../../stats/quantile-regression/regression.ts'
import { rowOf } from '../../stats/quantile-regression/vectors.ts'
import { mean, standardDeviation } from '../../stats/summary.ts'
import { floorUnder } from '../design/design.ts'

/** The levels issued are this far apart. */
export const STEP = 0.05

const numbers = z.array(z.number())

/** Predicts the alpha that an answer needs, and rounds it to one of those that are issued. */
export const learnedLevelsSchema = z.object({
  retain: z.number(),
  streaming: z.boolean(),
  scaling: z.object({ centres: numbers, scales: numbers }),
  /** Coefficients of the alpha at which the answer keeps its share. */
  needed: numbers,
  /** Coefficients of the log-odds that the answer fails with no filter. */
  unfiltered: numbers,
  /** A prediction falls in the first bin that reaches up to it, or else the last. */
  bins: z.array(z.object({ upTo: z.number(), alpha: z.number() })).min(1),
  /** All that the bins issue, ascending. */
  alphas: numbers.min(1),
})

export type LearnedLevels = z.output<typeof learnedLevelsSchema>

/** An answer with its row of the design. */
export interface Placed {
  answer: Rated
  row: number[]
}

export function reaches(kept: number, retain: number): boolean {
  return kept >= retain - 1e-9
}

/** What the level is predicted from. A stream knows only its first score. */
export function predictorsOf(
  { answer, row }: Placed,
  { retain, streaming }: Pick<LearnedLevels, 'retain' | 'streaming'>,
): number[] {
  if (streaming) return [...row, readFirstScore(answer)]
  const { scores } = answer
  // The answer keeps its share exactly when the threshold is under this score.
  const critical = ascending(scores)[scores.length - safeCeil(retain * scores.length)] ?? 0
  return [...row, critical, mean(scores), standardDeviation(scores), Math.log1p(scores.length)]
}

/** Standardised, with wild values cut, and with the design's constant restored. */
export function scaled(predictors: readonly number[][], scaling: Scaling): Matrix {
  const matrix = standardise(matrixOf(predictors), scaling)
  for (let row = 0; row < matrix.rows; row++) matrix.values[row * matrix.columns] = 1
  return matrix
}

/**
 * An alpha above the risk with no filter would keep no more claims, and would understate how often
 * such answers succeed. So that risk, to the nearest step, is the most that is issued.
 */
export function predictAlphas(
  predictors: Matrix,
  { needed, unfiltered }: Pick<LearnedLevels, 'needed' | 'unfiltered'>,
): Float64Array {
  const logOdds = multiply(predictors, unfiltered)
  return multiply(predictors, needed).map((alpha, row) =>
    Math.min(alpha, sigmoid(logOdds[row]) - STEP / 2),
  )
}

export function isWithin(alpha: number, upTo: number): boolean {
  return alpha <= upTo + 1e-9
}

export function learnedAlpha(placed: Placed, levels: LearnedLevels): number {
  const { bins, scaling } = levels
  const [predicted] = predictAlphas(scaled([predictorsOf(placed, levels)], scaling), levels)
  return (bins.find(({ upTo }) => isWithin(predicted, upTo)) ?? bins[bins.length - 1]).alpha
}

/** A level is issued only if it can expect this many times the fewest examples that calibrate. */
const ROOM = 3
/** A weak level needs few examples to be finite, but as many as this alpha does to be steady. */
const STEADY_ALPHA = 0.1
/** Under this many answers, a bin's share of failures says too little. */
const FEWEST_TO_JUDGE = 10

/** `alpha`, the multiples of the step above it, and `maxAlpha`. */
export function alphaGrid(alpha: number, maxAlpha: number): number[] {
  const steps = Array.from({ length: 1 / STEP }, (_, index) => Number((index * STEP).toFixed(9)))
  return [...new Set([alpha, ...steps.filter((step) => step > alpha && step < maxAlpha), maxAlpha])]
}

function roundUp(alpha: number, alphas: readonly number[]): number {
  return alphas.find((each) => isWithin(alpha, each)) ?? alphas[alphas.length - 1]
}

/** Merges each thin level into the next weaker one, and the weakest into the one before. */
function wellFilled(grid: readonly number[], issued: readonly number[], weight: number): number[] {
  const alphas: number[] = []
  let expected = 0
  for (const alpha of grid) {
    expected += weight * issued.filter((each) => each === alpha).length
    if (expected < ROOM * fewestForQuantile(Math.min(alpha, STEADY_ALPHA))) continue
    alphas.push(alpha)
    expected = 0
  }
  return alphas.length > 0 ? alphas : [roundUp(mean(issued), grid)]
}

/**
 * Gives each bin of the predicted alpha the one that it issues. A bin that does better with no
 * filter is issued that better level, rounded up. `failures` is 1 for an answer that fails unfiltered, and
 * `weight` is how many answers will calibrate for each one here.
 */
export function planBins(
  grid: readonly number[],
  predictions: readonly number[],
  failures: readonly number[],
  weight: number,
): Pick<LearnedLevels, 'bins' | 'alphas'> {
  const places = predictions.map((alpha) => grid.indexOf(roundUp(alpha, grid)))
  const capped = grid.map((alpha, place) => {
    const own = failures.filter((_, at) => places[at] === place)
    if (own.length < FEWEST_TO_JUDGE) return alpha
    // A bin that looks riskier than it is would be issued too low a level, so lean the other way.
    const standardError = standardDeviation(own) / Math.sqrt(own.length)
    const risk = Math.min(alpha, mean(own) - standardError / 2)
    return grid.findLast((each) => isWithin(each, risk)) ?? grid[0]
  })
  const issued = places.map((place) => capped[place])
  const alphas = wellFilled(grid, issued, weight)
  return { bins: grid.map((upTo, at) => ({ upTo, alpha: roundUp(capped[at], alphas) })), alphas }
}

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
