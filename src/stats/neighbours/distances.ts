export type Point = ArrayLike<number>

export function squaredDistance(a: Point, b: Point): number {
  let total = 0
  for (let j = 0; j < a.length; j++) total += (a[j] - b[j]) ** 2
  return total
}

/** The squared distance from a query to each point. */
export function distancesTo(points: readonly Point[], query: Point): Float64Array {
  const distances = new Float64Array(points.length)
  for (let i = 0; i < points.length; i++) distances[i] = squaredDistance(points[i], query)
  return distances
}

export function smallest(values: Float64Array): number {
  let least = Infinity
  for (let i = 0; i < values.length; i++) least = Math.min(least, values[i])
  return least
}

/** softmax(−d). An infinite distance gets no weight, and if all are infinite, none does. */
export function attend(distances: Float64Array): Float64Array {
  const least = smallest(distances)
  const weights = new Float64Array(distances.length)
  if (least === Infinity) return weights
  let total = 0
  for (let i = 0; i < weights.length; i++) {
    weights[i] = Math.exp(least - distances[i])
    total += weights[i]
  }
  for (let i = 0; i < weights.length; i++) weights[i] /= total
  return weights
}

export function weightedSum(weights: Float64Array, values: ArrayLike<number>): number {
  let total = 0
  for (let i = 0; i < weights.length; i++) total += weights[i] * values[i]
  return total
}

/** The first of sorted values at which weights that add up to 1 reach q. */
export function weightedQuantile(
  sorted: ArrayLike<number>,
  weights: Float64Array,
  q: number,
): number {
  let total = 0
  for (let i = 0; i < weights.length; i++) {
    total += weights[i]
    if (total >= q) return sorted[i]
  }
  return sorted[sorted.length - 1]
}
