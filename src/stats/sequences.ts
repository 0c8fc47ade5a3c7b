// Limits that hold for the steps of a sequence together, however the steps depend on each other.
import { ascending, conformalQuantile, orderStatistic } from './conformal.ts'
import { mean, standardDeviation } from './summary.ts'

/** Where a value is expected, and how far from there it tends to fall. */
export interface Forecast {
  centre: number
  spread: number
}

export function limitOf({ centre, spread }: Forecast, q: number): number {
  return centre + q * spread
}

/**
 * JANET: the q for which, with probability 1 − α, fewer than k errors of a new, exchangeable
 * sequence exceed q. Errors are already divided by spreads that were learned elsewhere.
 */
export function jointQuantile(
  sequences: readonly (readonly number[])[],
  k: number,
  alpha: number,
): number {
  const kthLargest = (errors: readonly number[]): number =>
    orderStatistic(ascending(errors), errors.length - k + 1)
  return conformalQuantile(sequences.map(kthLargest), alpha)
}

/** In values. A step that few sequences reach is forecast much as all the steps are. */
const PRIOR = 5

/** The mean and standard deviation at each step, from the values seen there. */
export function stepForecasts(steps: readonly (readonly number[])[]): Forecast[] {
  const all = steps.flat()
  const [centre, variance] = [mean(all), standardDeviation(all) ** 2 || 1]
  return steps.map((values) => {
    const own = values.length / (values.length + PRIOR)
    return {
      centre: own * mean(values) + (1 - own) * centre,
      spread: Math.sqrt(own * standardDeviation(values) ** 2 + (1 - own) * variance),
    }
  })
}

/**
 * A chance of failing for each step, so that k or more fail with probability at most α. By Markov's
 * inequality the chances may add up to kα. Shrinking ones go as 1/(h(h + 1)).
 */
export function stepBudgets(steps: number, k: number, alpha: number, shrinks = false): number[] {
  const shareOf = (h: number): number => (shrinks ? (1 + 1 / steps) / (h * (h + 1)) : 1 / steps)
  return Array.from({ length: steps }, (_, index) => k * alpha * shareOf(index + 1))
}
