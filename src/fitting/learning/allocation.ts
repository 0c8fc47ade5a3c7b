import type { FitOptions } from '../../core/options.ts'
import { safeCeil } from '../../stats/conformal.ts'

/** More examples than this teach a few dozen weights nothing further, and only cost time. */
const MOST_TRAINING = 4000
const FEWEST_TRAINING = 10
/** With fewer to learn from, `auto` would lose more by setting them aside than it gained. */
const FEWEST_WORTHWHILE = 40

/** The first count from `least` on at which the rank (n + 1)(1 − alpha) is not rounded up by much. */
function withoutRounding(least: number, alpha: number): number {
  return safeCeil(safeCeil((least + 1) * alpha) / alpha) - 1
}

/** How many of the `found` examples to learn from, when calibrating takes at least `needed`. */
export function trainingSize(
  found: number,
  needed: number,
  { combine, alpha }: FitOptions,
): number {
  if (combine === 'mean') return 0
  const half = Math.max(Math.floor(found / 2), found - MOST_TRAINING)
  if (combine === 'auto') {
    const spare = found - withoutRounding(Math.max(half, 2 * needed), alpha)
    return spare >= FEWEST_WORTHWHILE ? spare : 0
  }
  return Math.max(found - withoutRounding(Math.max(half, needed), alpha), FEWEST_TRAINING)
}
