// The lasso's exact solution as its targets move along a line (Guha, Ndiaye and Huo 2023).
import { InputError } from '../../errors.ts'
import {
  dot,
  gram,
  type Matrix,
  matrixOf,
  multiply,
  multiplyTransposed,
  solvePositive,
} from '../learning/matrix.ts'
import { checkPositive, type Rows } from './checks.ts'

/** A solution, with the sign of each active coefficient and 0 for the others. */
interface Solution {
  beta: Float64Array
  signs: Int8Array
  /** Xᵀ(y − Xβ): ±λ where a coefficient is active, and no larger elsewhere. */
  correlations: Float64Array
}

/** For t from `start` to `end`, the solution is β + (t − start)·slope. */
interface Leg extends Solution {
  start: number
  end: number
  slope: Float64Array
}

/** A drift this small, relative to its terms, is rounding error: the column is in the active span. */
const FLAT = 1e-10
const STEPS_A_COLUMN = 100

function findSlope(
  { columns: p, values }: Matrix,
  signs: Int8Array,
  push: Float64Array,
): Float64Array {
  const active = [...signs.keys()].filter((j) => signs[j] !== 0)
  const block = matrixOf(active.map((j) => active.map((k) => values[j * p + k])))
  const solved = solvePositive(
    block,
    active.map((j) => push[j]),
  )
  const slope = new Float64Array(p)
  for (const [at, j] of active.entries()) slope[j] = solved[at]
  return slope
}

/**
 * Follows the solution while Xᵀy moves by `push` for each unit of t, up to t = `limit`. Of events
 * that coincide, the first column's is taken, which cannot cycle (Murty's rule).
 */
function follow(
  g: Matrix,
  lambda: number,
  from: Solution,
  push: Float64Array,
  limit: number,
): Leg[] {
  const p = g.columns
  const legs: Leg[] = []
  let { beta, signs, correlations } = from
  for (let start = 0; legs.length < STEPS_A_COLUMN * (p + 1); ) {
    const slope = findSlope(g, signs, push)
    const drift = multiply(g, slope).map((pulled, j) => push[j] - pulled)
    const norms = slope.map((_, j) => Math.sqrt(g.values[j * p + j]))
    const reach = dot(norms, slope.map(Math.abs))
    const waits = slope.map((rate, j) => {
      if (signs[j] !== 0) {
        return signs[j] * rate * norms[j] < -FLAT * reach ? Math.max(0, -beta[j] / rate) : Infinity
      }
      if (Math.abs(drift[j]) <= FLAT * norms[j] * reach) return Infinity
      const gap = lambda - Math.sign(drift[j]) * correlations[j]
      return gap < FLAT * lambda ? 0 : gap / Math.abs(drift[j])
    })
    const wait = Math.min(...waits)
    if (Number.isNaN(wait)) break
    legs.push({ beta, signs, correlations, slope, start, end: Math.min(start + wait, limit) })
    if (start + wait >= limit) return legs
    const j = waits.indexOf(wait)
    beta = beta.map((value, k) => (k === j ? 0 : value + wait * slope[k]))
    correlations = correlations.map((value, k) => value + wait * drift[k])
    signs = signs.with(j, signs[j] === 0 ? Math.sign(drift[j]) : 0)
    start += wait
  }
  throw new InputError(
    'The lasso could not be solved, as some features nearly repeat others. Drop them, or raise the penalty.',
  )
}

/** Minimises ½‖y − Xβ‖² + λ‖β‖₁, by growing the targets from 0, where β is 0. */
function solve(g: Matrix, lambda: number, moments: Float64Array): Solution {
  const none = new Float64Array(g.columns)
  const origin = { beta: none, signs: new Int8Array(g.columns), correlations: none }
  const legs = follow(g, lambda, origin, moments, 1)
  const last = legs[legs.length - 1]
  const beta = last.beta.map((value, j) => value + (1 - last.start) * last.slope[j])
  const correlations = multiply(g, beta).map((pulled, j) => moments[j] - pulled)
  return { beta, signs: last.signs, correlations }
}

/** While the new target is `origin + side·t`, for t from 0 to `length`, the residuals are a + bt. */
export interface Stretch {
  origin: number
  side: 1 | -1
  length: number
  a: number[]
  b: number[]
}

/**
 * The n + 1 residuals for every target that a new input could have. At the ordinary prediction its
 * row changes nothing, so both halves of the path start there, from one fit.
 */
export function lassoPaths(
  features: Rows,
  targets: readonly number[],
  lambda: number,
): (x: readonly number[]) => Stretch[] {
  checkPositive('penalty', lambda)
  const known = matrixOf(features)
  const g = gram(known)
  const fitted = solve(g, lambda, multiplyTransposed(known, targets))
  return (x) => {
    const p = x.length
    const values = g.values.map((value, at) => value + x[Math.floor(at / p)] * x[at % p])
    const prediction = dot(x, fitted.beta)
    return ([1, -1] as const).flatMap((side) => {
      const push = Float64Array.from(x, (value) => side * value)
      return follow({ ...g, values }, lambda, fitted, push, Infinity).map((leg): Stretch => {
        const origin = prediction + side * leg.start
        const a = Array.from(multiply(known, leg.beta), (value, i) => targets[i] - value)
        const b = Array.from(multiply(known, leg.slope), (value) => -value)
        a.push(origin - dot(x, leg.beta))
        b.push(side - dot(x, leg.slope))
        return { origin, side, length: leg.end - leg.start, a, b }
      })
    })
  }
}
