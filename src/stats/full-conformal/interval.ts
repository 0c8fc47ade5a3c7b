// Full conformal prediction of one number: every example both fits and calibrates.
import { InputError } from '../../errors.ts'
import { ascending, conformalRank, orderStatistic } from '../conformal.ts'
import { checkAlpha, checkRow, checkRows, type Rows } from './checks.ts'
import { lassoPaths, type Stretch } from './lasso.ts'
import { ridgeSmoother } from './smoothers.ts'

export interface FullProblem {
  /** A row for each example. No intercept is added: for one, give a constant column. */
  features: Rows
  targets: readonly number[]
  /** `ridge` (the default) minimises ‖y − Xβ‖² + penalty·‖β‖², and `lasso` ½‖y − Xβ‖² + penalty·‖β‖₁. */
  regression?: 'ridge' | 'lasso'
  /** Default 1. Choosing it by these same targets voids the guarantee. */
  penalty?: number
  /** For ridge: add back the estimated bias of the penalty. Default false. */
  debias?: boolean
}

export interface FullConformal {
  /** Holds the target of `x` with probability at least 1 − alpha. An end may be infinite. */
  interval(x: readonly number[], alpha: number): [low: number, high: number]
  /** The target of `x` exceeds this with probability at most alpha. */
  upperBound(x: readonly number[], alpha: number): number
}

/** Slopes are of the order of 1, so a difference under this is rounding error. */
const PARALLEL = 1e-11

function ridgeBounds({ features, targets, penalty = 1, debias }: FullProblem): FullConformal {
  const smoother = ridgeSmoother(features, penalty, debias)
  const n = targets.length
  /** The target at which the new residual overtakes each example's, or NaN if it never does. */
  function findCrossings(x: readonly number[]): number[] {
    const residuals = smoother(x)
    const a = residuals([...targets, 0])
    const b = residuals([...targets.map(() => 0), 1])
    return targets.map((_, i) =>
      b[n] - b[i] > PARALLEL ? (a[i] - a[n]) / (b[n] - b[i]) : Number.NaN,
    )
  }
  function findEnd(crossings: number[], side: number, alpha: number): number {
    const outward = crossings.map((z) => (Number.isNaN(z) ? Infinity : side * z))
    return side * orderStatistic(ascending(outward), conformalRank(n, alpha))
  }
  return {
    interval(x, alpha) {
      const crossings = findCrossings(x)
      return [findEnd(crossings, -1, alpha / 2), findEnd(crossings, 1, alpha / 2)]
    },
    upperBound: (x, alpha) => findEnd(findCrossings(x), 1, alpha),
  }
}

/**
 * The targets at the two ends of a stretch's accepted part, where `needed` residuals are as large as
 * the new one. That one keeps its sign along a stretch, so each comparison is of straight lines.
 */
function findAccepted(stretch: Stretch, needed: number, isAbsolute: boolean): number[] {
  const { origin, side, length, a, b } = stretch
  const n = a.length - 1
  const own = isAbsolute ? side : 1
  const events: [t: number, change: number][] = []
  for (const sign of isAbsolute ? [1, -1] : [1]) {
    for (let i = 0; i < n; i++) {
      const [lead, rate] = [sign * a[i] - own * a[n], sign * b[i] - own * b[n]]
      const isFlat = Math.abs(rate) <= PARALLEL
      if (isFlat && lead < -PARALLEL * Math.abs(a[n])) continue
      const from = isFlat || rate < 0 ? 0 : Math.max(0, -lead / rate)
      const to = isFlat || rate > 0 ? length : Math.min(length, -lead / rate)
      if (from <= to) events.push([from, 1], [to, -1])
    }
  }
  events.sort(([s, first], [t, second]) => (s === t ? second - first : s - t))
  const accepted: number[] = []
  let count = 0
  for (const [t, change] of events) {
    if (Math.max(count, count + change) >= needed) accepted.push(origin + side * t)
    count += change
  }
  return [...accepted.slice(0, 1), ...accepted.slice(-1)]
}

function lassoBounds({ features, targets, penalty = 1, debias }: FullProblem): FullConformal {
  if (debias) throw new InputError('debias is for ridge. Leave it out, or use that regression.')
  const pathOf = lassoPaths(features, targets, penalty)
  const n = targets.length
  function findHull(x: readonly number[], alpha: number, isAbsolute: boolean): [number, number] {
    const needed = n + 1 - conformalRank(n, alpha)
    if (needed < 1) return [-Infinity, Infinity]
    const ends = pathOf(x).flatMap((stretch) => findAccepted(stretch, needed, isAbsolute))
    return [Math.min(...ends), Math.max(...ends)]
  }
  return {
    interval: (x, alpha) => findHull(x, alpha, true),
    upperBound: (x, alpha) => findHull(x, alpha, false)[1],
  }
}

/**
 * Exact intervals with no split, for exchangeable rows. Ridge spends half of alpha on each side.
 * The lasso ranks absolute residuals along its whole path, and gives the hull of what it accepts.
 *
 * @example
 * const [low, high] = fullConformal({ features, targets, penalty: 1 }).interval([1, 0.4], 0.1)
 */
export function fullConformal(problem: FullProblem): FullConformal {
  const { features, targets, regression = 'ridge' } = problem
  const width = checkRows('features', features)
  checkRow('targets', targets, features.length)
  if (regression !== 'ridge' && regression !== 'lasso') {
    throw new InputError(`There is no regression "${regression}". Choose ridge or lasso.`)
  }
  const { interval, upperBound } = (regression === 'ridge' ? ridgeBounds : lassoBounds)(problem)
  const checked =
    <Result>(bound: (x: readonly number[], alpha: number) => Result) =>
    (x: readonly number[], alpha: number): Result => {
      checkRow('x', x, width)
      checkAlpha(alpha)
      return bound(x, alpha)
    }
  return { interval: checked(interval), upperBound: checked(upperBound) }
}
