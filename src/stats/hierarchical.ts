// Upper limits for a value drawn at random from a new cluster (Dunn, Wasserman and Ramdas 2023).
// Clusters must be exchangeable, and none may be empty. For a lower limit, negate the values.
import { conformalQuantile } from './conformal.ts'
import type { Random } from './random.ts'

export type Clusters = readonly (readonly number[])[]

const REPEATS = 100

/** The smallest t at which the clusters' distribution functions add up to `mass`, or +∞. */
function massQuantile(clusters: Clusters, mass: number): number {
  const atoms = clusters.flatMap((values) => values.map((value) => [value, 1 / values.length]))
  atoms.sort(([a], [b]) => Number(a > b) - Number(a < b))
  let total = 0
  for (const [value, weight] of atoms) {
    total += weight
    if (total >= mass * (1 - 1e-10)) return value
  }
  return Infinity
}

/**
 * Each of K clusters weighs the same, and the unseen one lies at +∞. This is conformal risk control
 * of the share of a cluster's values over the limit, so it covers with probability 1 − α.
 */
export function hierarchicalQuantile(clusters: Clusters, alpha: number): number {
  return massQuantile(clusters, (1 - alpha) * (clusters.length + 1))
}

/** CDF pooling. It is `hierarchicalQuantile` at the level (1 − α)·K/(K + 1), and so proves that. */
export function pooledQuantile(clusters: Clusters, alpha: number): number {
  return massQuantile(clusters, (1 - alpha) * clusters.length)
}

function pick(values: readonly number[], random: Random): number {
  return values[Math.floor(random() * values.length)]
}

/** One value from each cluster. It covers 1 − α on average or, with δ, with confidence 1 − δ. */
export function subsampledQuantile(
  clusters: Clusters,
  alpha: number,
  random: Random,
  delta?: number,
): number {
  return conformalQuantile(
    clusters.map((values) => pick(values, random)),
    alpha,
    delta,
  )
}

/**
 * The largest t whose p-value, averaged over many subsamples, exceeds α. That mean depends only on
 * how often each value was drawn. A mean of p-values is proved to cover with probability 1 − 2α.
 */
export function resampledQuantile(clusters: Clusters, alpha: number, random: Random): number {
  const draws = clusters.map((values) =>
    Array.from({ length: REPEATS }, () => pick(values, random)),
  )
  return hierarchicalQuantile(draws, alpha)
}

/** Half of α within each cluster and half between them. It covers with probability 1 − α. */
export function doubleQuantile(clusters: Clusters, alpha: number): number {
  return conformalQuantile(
    clusters.map((values) => conformalQuantile(values, alpha / 2)),
    alpha / 2,
  )
}
