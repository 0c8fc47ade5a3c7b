// ATReL (Liu 2022, chapter 3) for a mean: an outcome is known on source rows and wanted on target rows.
// The estimate is right in the limit if the outcome's law given the features is unchanged, and either
// the weights or the imputations are modelled well. The first feature is the one treated nonparametrically.
import { ascending } from './conformal.ts'
import { fitLogistic, sigmoid } from './learning/logistic.ts'
import { dot, gram, matrixOf, multiplyTransposed, solvePositive } from './learning/matrix.ts'
import { mean, quantile, standardDeviation, sum } from './summary.ts'

export interface ShiftProblem {
  source: readonly number[][]
  /** From 0 to 1, for each source row. */
  outcomes: readonly number[]
  target: readonly number[][]
}

export interface ShiftedMean {
  estimate: number
  /** 95%, and asymptotic. */
  interval: [number, number]
  /** How many equally weighted source rows the weighted ones are worth. */
  effectiveSize: number
  /** The share of target rows that are further from every source row than nearly all of those are from each other. */
  outside: number
}

type Row = number[]

const FOLDS = 5
const MOST_STEPS = 30
const LARGEST_LOG_WEIGHT = 8

/** A 1, the standardised features, and about n^¼ linear splines of the first. */
function createExpansion(source: readonly Row[]): (row: Row) => Row {
  const columns = source[0].map((_, j) => source.map((row) => row[j]))
  const [centres, scales] = [
    columns.map(mean),
    columns.map((column) => standardDeviation(column) || 1),
  ]
  const pieces = Math.round(source.length ** 0.25)
  const sorted = ascending(columns[0])
  const knots = Array.from({ length: pieces - 1 }, (_, k) => quantile(sorted, (k + 1) / pieces))
  return (row) => [
    1,
    ...row.map((x, j) => (x - centres[j]) / scales[j]),
    ...knots.map((knot) => Math.max(0, row[0] - knot) / scales[0]),
  ]
}

const weigh = (a: ArrayLike<number>, row: Row): number =>
  Math.exp(Math.min(LARGEST_LOG_WEIGHT, dot(a, row)))

/** The a for which the source, weighted by exp(ψᵀa), has the target's means, under a ridge. */
function matchMeans(source: readonly Row[], target: readonly Row[], ridge: number): Float64Array {
  const x = matrixOf(source)
  const wanted = source[0].map((_, j) => mean(target.map((row) => row[j])))
  const a = new Float64Array(x.columns)
  for (let round = 0; round < MOST_STEPS; round++) {
    const weights = source.map((row) => weigh(a, row) / source.length)
    const slope = multiplyTransposed(x, weights).map(
      (value, j) => value - wanted[j] + (j > 0 ? ridge * a[j] : 0),
    )
    const step = solvePositive(gram(x, ridge, weights), slope)
    const length = Math.sqrt(dot(step, step))
    for (const [j, each] of step.entries()) a[j] -= each / Math.max(1, length)
    if (length < 1e-4) break
  }
  return a
}

const GRID = Array.from({ length: 9 }, (_, k) => -2 + k / 2)

/** A function of the standardised first feature, from its values on the grid. */
function interpolate(values: readonly number[]): (row: Row) => number {
  return (row) => {
    const place = Math.min(GRID.length - 1.001, Math.max(0, 2 * (row[1] - GRID[0])))
    const below = Math.floor(place)
    return values[below] + (place - below) * (values[below + 1] - values[below])
  }
}

interface Nuisances {
  weight(row: Row): number
  impute(row: Row): number
}

/** Fits both models, and then corrects each near every value of the first feature, so that their errors cancel. */
function fitNuisances(
  source: readonly Row[],
  outcomes: readonly number[],
  target: readonly Row[],
): Nuisances {
  const ridge = source.length ** (-2 / 3)
  const a = matchMeans(source, target, ridge)
  const penalties = source[0].map((_, j) => (j === 0 ? 0.01 : ridge * source.length))
  const gamma = fitLogistic(
    { features: matrixOf(source), labels: outcomes },
    { penalties, means: penalties.map(() => 0) },
  )
  const describe = (row: Row): { z: number; w: number; m: number; v: number } => {
    const m = sigmoid(dot(gamma, row))
    return { z: row[1], w: weigh(a, row), m, v: m * (1 - m) }
  }
  const [from, to] = [source.map(describe), target.map(describe)]
  const bandwidth = 2 * source.length ** -0.2
  const local = GRID.map((centre) => {
    const kernel = (z: number): number => Math.exp(-0.5 * ((z - centre) / bandwidth) ** 2)
    const mass = sum(from.map(({ z, w, v }) => kernel(z) * w * v))
    const wanted = source.length * mean(to.map(({ z, v }) => kernel(z) * v))
    const residual = sum(from.map(({ z, w, m }, i) => kernel(z) * w * (outcomes[i] - m)))
    // One Newton step, with a unit of prior mass for where there are few rows.
    return { r: residual / (mass + 1), h: Math.log((wanted + 1) / (mass + 1)) }
  })
  const [r, h] = [
    interpolate(local.map((each) => each.r)),
    interpolate(local.map((each) => each.h)),
  ]
  return {
    weight: (row) => weigh(a, row) * Math.exp(h(row)),
    impute: (row) => sigmoid(dot(gamma, row) + r(row)),
  }
}

const MOST_COMPARED = 300

function measureOutside(source: readonly Row[], target: readonly Row[]): number {
  const nearest = (row: Row): number => {
    let least = Infinity
    for (const other of source) {
      let distance = 0
      for (let j = 0; j < row.length; j++) distance += (row[j] - other[j]) ** 2
      if (other !== row && distance < least) least = distance
    }
    return least
  }
  const usual = quantile(ascending(source.slice(0, MOST_COMPARED).map(nearest)), 0.98)
  return mean(target.slice(0, MOST_COMPARED).map((row) => Number(nearest(row) > usual)))
}

/** Wilson's interval, at the sample size that would give this variance, since a rate may be near 0. */
function boundRate(rate: number, variance: number, effectiveSize: number): [number, number] {
  const z = 1.96
  const n = Math.min(effectiveSize, (rate * (1 - rate)) / variance || effectiveSize)
  const [centre, half] = [
    rate + z ** 2 / (2 * n),
    z * Math.sqrt((rate * (1 - rate)) / n + z ** 2 / (4 * n ** 2)),
  ]
  const scale = 1 + z ** 2 / n
  return [Math.max(0, (centre - half) / scale), Math.min(1, (centre + half) / scale)]
}

export function estimateShiftedMean(problem: ShiftProblem): ShiftedMean {
  const { outcomes } = problem
  const expand = createExpansion(problem.source)
  const [source, target] = [problem.source.map(expand), problem.target.map(expand)]
  const folds = Array.from({ length: FOLDS }, (_, fold) => {
    const isOther = (_: unknown, i: number): boolean => i % FOLDS !== fold
    return fitNuisances(source.filter(isOther), outcomes.filter(isOther), target)
  })
  const raw = source.map((row, i) => folds[i % FOLDS].weight(row))
  const scale = mean(raw)
  const weights = raw.map((weight) => weight / scale)
  const corrections = source.map(
    (row, i) => weights[i] * (outcomes[i] - folds[i % FOLDS].impute(row)),
  )
  const imputed = target.map((row) => mean(folds.map(({ impute }) => impute(row))))
  const estimate = Math.min(1, Math.max(0, mean(imputed) + mean(corrections)))
  const variance =
    standardDeviation(corrections) ** 2 / source.length +
    standardDeviation(imputed) ** 2 / target.length
  const effectiveSize = source.length / mean(weights.map((weight) => weight ** 2))
  return {
    estimate,
    interval: boundRate(estimate, variance, effectiveSize),
    effectiveSize,
    outside: measureOutside(source, target),
  }
}
