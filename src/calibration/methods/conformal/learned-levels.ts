import { z } from 'zod'
import { ascending, fewestForQuantile, safeCeil } from '../../../stats/conformal.ts'
import { fitQuantileRegression } from '../../../stats/quantile-regression/regression.ts'
import { mean, standardDeviation, sum } from '../../../stats/summary.ts'
import { type Rated, retention } from '../../answer.ts'
import { splitByCluster } from '../../clusters.ts'
import { floorUnder } from '../../design/floor.ts'
import type { FitTask } from '../../method.ts'

/** The levels issued are this far apart. */
const STEP = 0.05
/** The level is chosen so that about this share of answers would reach the retention. */
const AIM = 0.85
/** A level is issued only if it can expect this many times the fewest examples that calibrate. */
const ROOM = 3

/** Predicts the alpha that an answer needs, and rounds it to one of those that are issued. */
export const learnedLevelsSchema = z.object({
  retain: z.number(),
  streaming: z.boolean(),
  coefficients: z.array(z.number()),
  /** Ascending. */
  alphas: z.array(z.number()).min(1),
})

export type LearnedLevels = z.output<typeof learnedLevelsSchema>
type Target = Pick<LearnedLevels, 'retain' | 'streaming'>

export interface Placed {
  answer: Rated
  row: number[]
}

export function reaches(kept: number, retain: number): boolean {
  return kept >= retain - 1e-9
}

/** The answer keeps its share exactly when the threshold is under this score. */
function criticalScore({ scores }: Rated, retain: number): number {
  return ascending(scores)[scores.length - safeCeil(retain * scores.length)] ?? 0
}

/** What the level is predicted from. A stream knows only its first score. */
function predictorsOf({ answer, row }: Placed, { retain, streaming }: Target): number[] {
  const { scores } = answer
  if (streaming) return [...row, scores[0] ?? 0]
  const size = Math.log1p(scores.length)
  return [...row, criticalScore(answer, retain), mean(scores), standardDeviation(scores), size]
}

/** `alpha`, the multiples of the step above it, and `maxAlpha`. */
export function alphaGrid(alpha: number, maxAlpha: number): number[] {
  const steps = Array.from({ length: 1 / STEP }, (_, index) => Number((index * STEP).toFixed(9)))
  return [...new Set([alpha, ...steps.filter((step) => step > alpha && step < maxAlpha), maxAlpha])]
}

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

function predictAlpha(placed: Placed, levels: Omit<LearnedLevels, 'alphas'>): number {
  return sum(predictorsOf(placed, levels).map((value, at) => value * levels.coefficients[at]))
}

function roundUp(alpha: number, alphas: readonly number[]): number {
  return alphas.find((each) => each >= alpha - 1e-9) ?? alphas[alphas.length - 1]
}

/** Merges each thin bin into the next weaker one. `weight` is calibrating answers per prediction. */
function wellFilled(grid: readonly number[], predictions: number[], weight: number): number[] {
  const bins = predictions.map((alpha) => roundUp(alpha, grid))
  const alphas: number[] = []
  let expected = 0
  for (const alpha of grid) {
    expected += weight * bins.filter((bin) => bin === alpha).length
    if (expected < ROOM * fewestForQuantile(Math.min(alpha, 0.1))) continue
    alphas.push(alpha)
    expected = 0
  }
  return alphas.length > 0 ? alphas : [roundUp(mean(bins), grid)]
}

/**
 * Cherian, Gibbs and Candès (2024), appendix B.1. Each half of `learning` finds the levels that the
 * other needed. None of it may calibrate: `calibrating` only counts the answers that will.
 */
export function learnLevels(
  learning: readonly Placed[],
  calibrating: number,
  { retain, grid }: { retain: number; grid: readonly number[] },
  task: FitTask,
): LearnedLevels {
  const target = { retain, streaming: task.options.streaming }
  const clustered = learning.map((placed) => ({
    ...placed,
    row: predictorsOf(placed, target),
    cluster: placed.answer.cluster,
  }))
  const [first, rest] = splitByCluster(clustered, learning.length / 2, task.random)
  // When all share one prompt or context there is no other half. That costs retention at worst.
  const folds = rest.length > 0 ? [first, rest] : [first]
  const { coefficients } = fitQuantileRegression({
    features: folds.flat().map(({ row }) => row),
    scores: folds.flatMap((fold, at) =>
      neededAlphas(folds[(at + 1) % folds.length], fold, grid, retain, task),
    ),
    alphas: 1 - AIM,
  })
  const predictions = learning.map((placed) => predictAlpha(placed, { ...target, coefficients }))
  const alphas = wellFilled(grid, predictions, calibrating / learning.length)
  return { ...target, coefficients, alphas }
}

export function learnedAlpha(placed: Placed, levels: LearnedLevels): number {
  return roundUp(predictAlpha(placed, levels), levels.alphas)
}
