// Sparse Gaussian-process regression, with the targets that make it a classifier (Zhao 2025).
import {
  dot,
  gram,
  invertPositive,
  type Matrix,
  multiply,
  multiplyTransposed,
  zeros,
} from './matrix.ts'

export const KERNEL_SHAPES = ['rbf', 'matern'] as const

export interface Kernel {
  /** `matern` has the order 3/2. */
  shape: (typeof KERNEL_SHAPES)[number]
  length: number
  /** The prior variance at any point. */
  variance: number
}

/** With k the covariances to the inducing points: the mean is kᵀw, and the variance falls by kᵀRk. */
export interface Posterior {
  weights: Float64Array
  reduction: Matrix
}

/** Of the prior variance. It keeps inducing points that coincide from making the fit singular. */
const NUGGET = 1e-6

/** From each row of `x` to each row of `points`. */
export function findDistances(x: Matrix, points: Matrix): Matrix {
  const d = x.columns
  const distances = zeros(x.rows, points.rows)
  for (let i = 0; i < x.rows; i++) {
    for (let j = 0; j < points.rows; j++) {
      let squares = 0
      for (let k = 0; k < d; k++) {
        const gap = x.values[i * d + k] - points.values[j * d + k]
        squares += gap * gap
      }
      distances.values[i * points.rows + j] = Math.sqrt(squares)
    }
  }
  return distances
}

export function findCovariances(distances: Matrix, { shape, length, variance }: Kernel): Matrix {
  const values = distances.values.map((distance) => {
    const r = distance / length
    if (shape === 'rbf') return variance * Math.exp((-r * r) / 2)
    return variance * (1 + Math.sqrt(3) * r) * Math.exp(-Math.sqrt(3) * r)
  })
  return { ...distances, values }
}

function invert(matrix: Matrix): Matrix {
  const inverse = invertPositive(matrix)
  if (!inverse) throw new RangeError('A covariance matrix is not positive definite.')
  return inverse
}

/**
 * The projected-process posterior, for targets that each have their own noise variance. `cross`
 * holds the rows' covariances to the inducing points, and `among` theirs to one another. When every
 * row is an inducing point, this is the exact posterior.
 */
export function fitPosterior(
  cross: Matrix,
  among: Matrix,
  targets: readonly number[],
  noises: readonly number[],
): Posterior {
  const m = among.rows
  const prior = among.values.map((value, at) => (at % (m + 1) === 0 ? value * (1 + NUGGET) : value))
  const seen = gram(
    cross,
    0,
    noises.map((noise) => 1 / noise),
  )
  const spread = invert({ ...among, values: prior.map((value, at) => value + seen.values[at]) })
  const pull = multiplyTransposed(
    cross,
    targets.map((target, i) => target / noises[i]),
  )
  const before = invert({ ...among, values: prior })
  return {
    weights: multiply(spread, pull),
    reduction: { ...among, values: before.values.map((value, at) => value - spread.values[at]) },
  }
}

export function findVariances(cross: Matrix, reduction: Matrix, kernel: Kernel): number[] {
  return Array.from({ length: cross.rows }, (_, i) => {
    const k = cross.values.subarray(i * cross.columns, (i + 1) * cross.columns)
    return Math.max(0, kernel.variance - dot(k, multiply(reduction, k)))
  })
}

/** The log-normal that matches a Dirichlet count of 2 for an item's own class, and 1 for any other. */
export function findClassTarget(isOwn: boolean): { target: number; noise: number } {
  const count = isOwn ? 2 : 1
  const noise = Math.log1p(1 / count)
  return { target: Math.log(count) - noise / 2, noise }
}
