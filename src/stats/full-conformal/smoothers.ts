// Fits of the form ŷ = Hy, where H depends on the inputs alone and treats all rows alike.
import { InputError } from '../../errors.ts'
import {
  dot,
  gram,
  invertPositive,
  matrixOf,
  multiply,
  multiplyTransposed,
} from '../learning/matrix.ts'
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
