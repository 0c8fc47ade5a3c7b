// How large a residual of several outputs is, and where two that move along lines are equally large.
import { InputError } from '../../errors.ts'
import { dot, invertPositive, matrixOf, multiply } from '../learning/matrix.ts'
import { sum } from '../summary.ts'
import { checkRow, checkRows, type Rows } from './checks.ts'

/** A positive definite matrix W stands for √(rᵀWr). Choosing it by the examples voids the guarantee. */
export type NormChoice = 'l1' | 'l2' | 'max' | Rows

/** The residual c + t·d. */
export type Line = readonly [c: number[], d: number[]]

export interface Norm {
  of(residual: readonly number[]): number
  /** Every t at which the two may change order. */
  findCrossings(first: Line, second: Line): number[]
}

export const pointOn = ([c, d]: Line, t: number): number[] => c.map((value, k) => value + t * d[k])

function quadraticNorm(inner: (a: readonly number[], b: readonly number[]) => number): Norm {
  return {
    of: (residual) => Math.sqrt(inner(residual, residual)),
    findCrossings([c, d], [e, f]) {
      const [square, half, rest] = [
        inner(d, d) - inner(f, f),
        inner(c, d) - inner(e, f),
        inner(c, c) - inner(e, e),
      ]
      // This form of the roots loses no digits when `square` is near 0.
      const q = -(half + (half < 0 ? -1 : 1) * Math.sqrt(half ** 2 - square * rest))
      return [q / square, rest / q].filter(Number.isFinite)
    },
  }
}

/** Where a component is 0, or as large as another. Between those, both these norms are linear. */
function findKinks([c, d]: Line): number[] {
  const kinks = c.flatMap((_, j) =>
    c.flatMap((_value, k) => [(c[k] - c[j]) / (d[j] - d[k]), -(c[j] + c[k]) / (d[j] + d[k])]),
  )
  return kinks.filter(Number.isFinite)
}

function linearNorm(of: Norm['of']): Norm {
  return {
    of,
    findCrossings(first, second) {
      const kinks = [...new Set([0, ...findKinks(first), ...findKinks(second)])].sort(
        (s, t) => s - t,
      )
      const [least, most] = [kinks[0], kinks[kinks.length - 1]]
      const knots = [2 * least - 1, ...kinks, 2 * most + 1]
      const gaps = knots.map((t) => of(pointOn(first, t)) - of(pointOn(second, t)))
      return knots.slice(1).flatMap((to, k) => {
        const share = gaps[k] / (gaps[k] - gaps[k + 1])
        const isWithin = (share >= 0 || k === 0) && (share <= 1 || k === kinks.length)
        return isWithin && Number.isFinite(share) ? knots[k] + share * (to - knots[k]) : []
      })
    },
  }
}

export function createNorm(choice: NormChoice, outputs: number): Norm {
  if (choice === 'l1') return linearNorm((residual) => sum(residual.map(Math.abs)))
  if (choice === 'max') return linearNorm((residual) => Math.max(...residual.map(Math.abs)))
  if (choice === 'l2') return quadraticNorm(dot)
  if (!Array.isArray(choice)) throw new InputError('norm: expected l1, l2, max or a matrix.')
  checkRows('norm', choice, outputs)
  checkRow('norm[0]', choice[0], outputs)
  const w = matrixOf(
    choice.map((row, j) => row.map((value: number, k: number) => (value + choice[k][j]) / 2)),
  )
  if (!invertPositive(w)) throw new InputError('norm: the matrix must be positive definite.')
  return quadraticNorm((a, b) => dot(a, multiply(w, b)))
}
