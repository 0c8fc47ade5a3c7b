// Fits of the form ŷ = Hy, where H depends on the inputs alone and treats all rows alike.
import { InputError } from '../../errors.ts'
import { ascending, orderStatistic } from '../conformal.ts'
import {
  dot,
  gram,
  invertPositive,
  matrixOf,
  multiply,
  multiplyTransposed,
} from '../learning/matrix.ts'
import { sum } from '../summary.ts'
import { checkPositive, type Rows } from './checks.ts'

/** For a new input x, the map from n + 1 targets, the last being its own, to their residuals. */
export type Smoother = (x: readonly number[]) => (targets: readonly number[]) => number[]

/**
 * H = XGXᵀ with G = (XᵀX + λI)⁻¹, or X(G + λG²)Xᵀ once debiased. A new row updates G by
 * Sherman–Morrison, so H is never formed and a query costs O(np + p²).
 */
export function ridgeSmoother(features: Rows, lambda: number, debias = false): Smoother {
  if (lambda !== 0) checkPositive('penalty', lambda)
  const known = matrixOf(features)
  const inverse = invertPositive(gram(known, lambda))
  if (!inverse) {
    throw new InputError('Some features repeat what others say. Drop them, or raise the penalty.')
  }
  return (x) => {
    const g = multiply(inverse, x)
    const leverage = 1 + dot(x, g)
    const solve = (v: Float64Array): Float64Array => {
      const along = dot(g, v) / leverage
      return multiply(inverse, v).map((value, j) => value - along * g[j])
    }
    return (targets) => {
      const own = targets[known.rows]
      const plain = solve(multiplyTransposed(known, targets).map((sum, j) => sum + own * x[j]))
      const beta = debias ? solve(plain).map((bias, j) => plain[j] + lambda * bias) : plain
      return [...multiply(known, beta), dot(x, beta)].map((fitted, i) => targets[i] - fitted)
    }
  }
}

/** Row i of H, from every row less row i. */
type Weigh = (offsets: number[][]) => number[]

function localSmoother(features: Rows, weigh: Weigh): Smoother {
  return (x) => {
    const rows = [...features, x]
    const hat = rows.map((own) => weigh(rows.map((row) => row.map((value, j) => value - own[j]))))
    return (targets) => hat.map((weights, i) => targets[i] - dot(weights, targets))
  }
}

function normalise(weights: number[]): number[] {
  const total = sum(weights)
  return weights.map((weight) => weight / total)
}

function weighByDistance(offsets: number[][], bandwidth: number): number[] {
  return offsets.map((offset) => Math.exp(-dot(offset, offset) / (2 * bandwidth ** 2)))
}

/** All that tie with the last neighbour count too, since picking among them would go by row order. */
function weighNearest(offsets: number[][], count: number): number[] {
  const distances = offsets.map((offset) => dot(offset, offset))
  const farthest = orderStatistic(ascending(distances), Math.ceil(count))
  return normalise(distances.map((distance) => Number(distance <= farthest)))
}

/** The intercept of a weighted line. Where the neighbours fix no line, their weighted mean. */
function weighForLine(offsets: number[][], bandwidth: number): number[] {
  const weights = weighByDistance(offsets, bandwidth)
  const design = matrixOf(offsets.map((offset) => [1, ...offset]))
  const first = invertPositive(gram(design, 0, weights))?.values.subarray(0, design.columns)
  if (!first) return normalise(weights)
  return Array.from(multiply(design, first), (value, i) => value * weights[i])
}

/** `kernel` is Nadaraya–Watson, with Gaussian weights. All but `ridge` cost O(n²) a query. */
export type SmootherChoice =
  | { kind: 'ridge'; penalty: number }
  | { kind: 'kernel' | 'local-linear'; bandwidth: number }
  | { kind: 'neighbours'; count: number }

export function createSmoother(features: Rows, choice: SmootherChoice): Smoother {
  switch (choice.kind) {
    case 'ridge':
      return ridgeSmoother(features, choice.penalty)
    case 'kernel':
      checkPositive('bandwidth', choice.bandwidth)
      return localSmoother(features, (offsets) =>
        normalise(weighByDistance(offsets, choice.bandwidth)),
      )
    case 'local-linear':
      checkPositive('bandwidth', choice.bandwidth)
      return localSmoother(features, (offsets) => weighForLine(offsets, choice.bandwidth))
    case 'neighbours':
      checkPositive('count', choice.count)
      return localSmoother(features, (offsets) => weighNearest(offsets, choice.count))
    default:
      throw new InputError('smoother.kind: expected ridge, kernel, local-linear or neighbours.')
  }
}
