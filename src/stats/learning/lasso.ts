import type { Random } from '../random.ts'
import { logLoss, type Observations, sigmoid } from './logistic.ts'
import { gram, type Matrix, multiply, multiplyTransposed } from './matrix.ts'

export const softThreshold = (x: number, by: number): number =>
  Math.sign(x) * Math.max(0, Math.abs(x) - by)

/** A loss near a point, as βᵀHβ − 2βᵀg. */
export interface Quadratic {
  hessian: Matrix
  linear: ArrayLike<number>
}

const MOST_SWEEPS = 200
const TOLERANCE = 1e-5
const FLAT = 1e-10

/** Minimises ½βᵀHβ − βᵀg + Σ penalties·|β|, by coordinate descent. A flat coordinate stays at 0. */
export function solveLasso(
  { hessian, linear }: Quadratic,
  penalties: ArrayLike<number>,
  start?: Float64Array,
): Float64Array {
  const { rows: d, values: h } = hessian
  const beta = start ? Float64Array.from(start) : new Float64Array(d)
  const slope = multiply(hessian, beta).map((fitted, j) => linear[j] - fitted)
  for (let sweep = 0, moved = Infinity; sweep < MOST_SWEEPS && moved > TOLERANCE; sweep++) {
    moved = 0
    for (let j = 0; j < d; j++) {
      const curvature = h[j * d + j]
      if (curvature < FLAT) continue
      const step = softThreshold(slope[j] + curvature * beta[j], penalties[j]) / curvature - beta[j]
      if (step === 0) continue
      beta[j] += step
      for (let k = 0; k < d; k++) slope[k] -= step * h[j * d + k]
      moved = Math.max(moved, Math.abs(step) * Math.sqrt(curvature))
    }
  }
  return beta
}

/** The mean logistic loss to second order at `beta`: H = mean(π(1 − π)xxᵀ), g = Hβ − gradient. */
export function expandLogistic({ features, labels }: Observations, beta: Float64Array): Quadratic {
  const n = features.rows
  const chances = multiply(features, beta).map(sigmoid)
  const hessian = gram(
    features,
    0,
    chances.map((p) => (p * (1 - p)) / n),
  )
  const ascent = multiplyTransposed(
    features,
    chances.map((p, i) => (labels[i] - p) / n),
  )
  return { hessian, linear: multiply(hessian, beta).map((value, j) => value + ascent[j]) }
}

function pickRows(
  { features, labels }: Observations,
  isPicked: (row: number) => boolean,
): Observations {
  const { columns, values } = features
  const rows = Array.from(labels, (_, row) => row).filter(isPicked)
  const picked = new Float64Array(rows.length * columns)
  for (const [at, row] of rows.entries())
    picked.set(values.subarray(row * columns, (row + 1) * columns), at * columns)
  return {
    features: { rows: rows.length, columns, values: picked },
    labels: rows.map((row) => labels[row]),
  }
}

const NEWTON_STEPS = 2
const FOLDS = 4
const PATH = Array.from({ length: 9 }, (_, step) => 0.12 * 0.6 ** step)

/** Each fit starts from the one before, so a few Newton steps reach it. Column 0 is the intercept. */
function followPath(data: Observations, path: readonly number[]): Float64Array[] {
  let beta: Float64Array = new Float64Array(data.features.columns)
  return path.map((lambda, at) => {
    const penalties = beta.map((_, j) => (j === 0 ? 0 : lambda))
    for (let step = 0; step < NEWTON_STEPS * (at === 0 ? 2 : 1); step++) {
      beta = solveLasso(expandLogistic(data, beta), penalties, beta)
    }
    return beta
  })
}

/** The logistic lasso on standardised features, cross-validated over whole clusters of rows. */
export function fitLogisticLasso(
  data: Observations,
  clusters: readonly number[],
  random: Random,
): Float64Array {
  const folds = new Map(
    [...new Set(clusters)].map((cluster) => [cluster, Math.floor(random() * FOLDS)]),
  )
  const losses = PATH.map(() => 0)
  for (let fold = 0; fold < FOLDS; fold++) {
    const isHeldOut = (row: number): boolean => folds.get(clusters[row]) === fold
    const { features, labels } = pickRows(data, isHeldOut)
    const fits = followPath(
      pickRows(data, (row) => !isHeldOut(row)),
      PATH,
    )
    for (const [at, beta] of fits.entries()) losses[at] += logLoss(multiply(features, beta), labels)
  }
  const best = losses.indexOf(Math.min(...losses.filter(Number.isFinite)))
  return followPath(data, PATH.slice(0, best + 1))[best]
}
