import { InputError } from '../errors.ts'
import { binomialCdf } from './distributions.ts'

/** ⌈x⌉, forgiving the rounding error that would turn 9 into 9.000000000000002 and so into 10. */
export function safeCeil(x: number): number {
  return Math.ceil(x - 1e-12 * Math.max(1, Math.abs(x)))
}

export function ascending(values: Iterable<number>): Float64Array {
  return Float64Array.from(values).sort()
}

/** The r-th smallest of sorted values, counting from 1: −∞ before the first, +∞ after the last. */
export function orderStatistic(sorted: ArrayLike<number>, r: number): number {
  if (r < 1) return -Infinity
  return r > sorted.length ? Infinity : sorted[r - 1]
}

/**
 * The rank among n values that a new, exchangeable one exceeds with probability at most α. With δ,
 * that holds for the very values drawn, with confidence 1 − δ (Vovk 2012). It may exceed n.
 */
export function conformalRank(n: number, alpha: number, delta?: number): number {
  if (delta === undefined) return safeCeil((n + 1) * (1 - alpha))
  // Rank r falls short when at most n − r values lie in the top α of the distribution.
  return firstTrue(1, n + 1, (r) => binomialCdf(n - r, n, alpha) <= delta)
}

/** The smallest n for which `conformalRank` does not exceed n. */
export function fewestForQuantile(alpha: number, delta?: number): number {
  const n = delta === undefined ? 1 / alpha - 1 : Math.log(delta) / Math.log1p(-alpha)
  return Math.max(1, safeCeil(n))
}

export function conformalQuantile(values: Iterable<number>, alpha: number, delta?: number): number {
  if (!(alpha > 0 && alpha < 1)) {
    throw new InputError(`alpha is ${alpha}. Give the risk accepted, between 0 and 1, such as 0.1.`)
  }
  const sorted = ascending(values)
  return orderStatistic(sorted, conformalRank(sorted.length, alpha, delta))
}

/** The first integer in [low, high] that passes a test which stays passed; `high` if none does. */
export function firstTrue(low: number, high: number, passes: (value: number) => boolean): number {
  let [from, to] = [low, high]
  while (from < to) {
    const middle = Math.floor((from + to) / 2)
    if (passes(middle)) to = middle
    else from = middle + 1
  }
  return from
}
