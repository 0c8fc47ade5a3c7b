// The law of the coverage that one-shot federated calibration attains (Humbert and others 2024).
import { binomialCdf, bisect } from '../distributions.ts'

/** The chance that the coverage is at most t. Exact without ties, and too large with them. */
export type CoverageLaw = (t: number) => number

const TAIL = 1e-13
const INTERVALS = 256
const BOOLE = [14, 32, 12, 32]

/** The chance that the r-th smallest of n uniform values is at most t. */
export function orderCdf(r: number, n: number, t: number): number {
  return binomialCdf(n - r, n, 1 - t)
}

/** Each of m sites sends the l-th smallest of its n values, and the r-th smallest is taken. */
export function equalSitesLaw(m: number, n: number, l: number, r: number): CoverageLaw {
  return (t) => orderCdf(r, m, orderCdf(l, n, t))
}

/** As `equalSitesLaw`, with a size and a rank for each site. */
export function unequalSitesLaw(
  sizes: readonly number[],
  ranks: readonly number[],
  r: number,
): CoverageLaw {
  return (t) => {
    // The chances that exactly 0 to r − 1 sites send a value under t, and last that more do.
    const chances = new Float64Array(r + 1)
    chances[0] = 1
    sizes.forEach((n, site) => {
      const p = orderCdf(ranks[site], n, t)
      chances[r] += p * chances[r - 1]
      for (let j = r - 1; j > 0; j--) chances[j] += p * (chances[j - 1] - chances[j])
      chances[0] *= 1 - p
    })
    return chances[r]
  }
}

export function coverageQuantile(law: CoverageLaw, p: number): number {
  return bisect(0, 1, (t) => law(t) < p)
}

/** ∫(1 − G), by Boole's rule over the stretch in which G rises. */
export function meanCoverage(law: CoverageLaw): number {
  const [low, high] = [coverageQuantile(law, TAIL), coverageQuantile(law, 1 - TAIL)]
  const h = (high - low) / INTERVALS
  let total = 7 * (law(low) + law(high))
  for (let i = 1; i < INTERVALS; i++) total += BOOLE[i % 4] * law(low + i * h)
  return high - (2 * h * total) / 45
}
