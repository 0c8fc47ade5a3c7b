import type { Forecast } from '../sequences.ts'

/** The overall forecast counts as so many neighbours. This also keeps the spread above zero. */
const PRIOR = 2

/**
 * Local debiasing (Zhao 2025): the mean and deviation of the k nearest values, under a Gaussian
 * kernel as wide as the farthest of them. `distances` are squared.
 */
export function localForecast(
  distances: Float64Array,
  values: readonly number[],
  k: number,
  overall: Forecast,
): Forecast {
  const width = distances.toSorted()[Math.min(k, distances.length) - 1]
  let [mass, first, second] = [PRIOR, 0, PRIOR * overall.spread ** 2]
  for (let i = 0; i < distances.length; i++) {
    if (distances[i] > width) continue
    const weight = width > 0 ? Math.exp(-distances[i] / width) : 1
    const residual = values[i] - overall.centre
    mass += weight
    first += weight * residual
    second += weight * residual ** 2
  }
  const bias = first / mass
  return { centre: overall.centre + bias, spread: Math.sqrt(second / mass - bias ** 2) }
}
