import { conformalRank, firstTrue, orderStatistic } from '../conformal.ts'
import { hypergeometricTail } from '../distributions.ts'

// Synthetic-powered predictive inference (Bashari, Lotan, Lee, Dobriban and Romano 2025), for m
// real and N synthetic scores.

export interface Sizes {
  m: number
  N: number
}

/** The chance that the r-th of m + 1 real scores takes a place up to t among the synthetic. */
function placeCdf(r: number, t: number, { m, N }: Sizes): number {
  return hypergeometricTail(r, N + m + 1, m + 1, t + r - 1)
}

/** The synthetic ranks between which the r-th real score would fall, with probability 1 − β. */
export function rankWindow(r: number, sizes: Sizes, beta: number): [number, number] {
  const firstPlace = (passes: (F: number) => boolean): number =>
    firstTrue(1, sizes.N + 1, (t) => passes(placeCdf(r, t, sizes)))
  return [firstPlace((F) => F > beta / 2), firstPlace((F) => F >= 1 - beta / 2)]
}

/** Whatever the synthetic scores, coverage lies between these ranks divided by m + 1. */
export function clampRanks(sizes: Sizes, alpha: number, beta: number): [number, number] {
  const K = conformalRank(sizes.N, alpha)
  const countRanks = (holds: (F: number) => boolean): number =>
    firstTrue(1, sizes.m + 2, (r) => !holds(placeCdf(r, K, sizes))) - 1
  return [countRanks((F) => F >= 1 - beta / 2), countRanks((F) => F > beta / 2)]
}

const BETA_STEPS = 100

/** The smallest β, in hundredths, whose worst-case coverage reaches a floor, if any does. */
export function betaForFloor(sizes: Sizes, alpha: number, floor: number): number | undefined {
  const reaches = (step: number): boolean =>
    clampRanks(sizes, alpha, step / BETA_STEPS)[0] / (sizes.m + 1) >= floor - 1e-12
  const step = firstTrue(1, BETA_STEPS, reaches)
  return step < BETA_STEPS ? step / BETA_STEPS : undefined
}

export interface Transported {
  threshold: number
  /** The coverage that holds for any synthetic scores, even ones chosen by the real scores. */
  floor: number
  /** Which real order statistic held the synthetic quantile back, if either did. */
  clamp?: 'low' | 'high'
}

/** The synthetic quantile, kept between two real order statistics. Both lists are ascending. */
export function transport(
  real: ArrayLike<number>,
  synthetic: ArrayLike<number>,
  alpha: number,
  beta: number,
): Transported {
  const sizes = { m: real.length, N: synthetic.length }
  const ranks = clampRanks(sizes, alpha, beta)
  const [low, high] = ranks.map((r) => orderStatistic(real, r))
  const wanted = orderStatistic(synthetic, conformalRank(sizes.N, alpha) + 1)
  const floor = ranks[0] / (sizes.m + 1)
  if (wanted < low) return { threshold: low, floor, clamp: 'low' }
  if (wanted > high) return { threshold: high, floor, clamp: 'high' }
  return { threshold: wanted, floor }
}
