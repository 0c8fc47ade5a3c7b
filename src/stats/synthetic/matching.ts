import { ascending, firstTrue } from '../conformal.ts'
import { mean, sum } from '../summary.ts'

/** How many of the ascending values are under x, and how many are at most x. */
function countsAround(sorted: ArrayLike<number>, x: number): [number, number] {
  const first = (passes: (value: number) => boolean): number =>
    firstTrue(0, sorted.length, (index) => passes(sorted[index]))
  return [first((value) => value >= x), first((value) => value > x)]
}

/** The two-sample Cramér–von Mises statistic of two ascending lists. Ties interleave evenly. */
export function cramerVonMises(real: ArrayLike<number>, group: ArrayLike<number>): number {
  const [m, g] = [real.length, group.length]
  const realsBefore = Array.from(group, (x, j) => {
    const [under, atMost] = countsAround(real, x)
    const [firstTie, pastTies] = countsAround(group, x)
    return under + ((atMost - under) * (j - firstTie + 0.5)) / (pastTies - firstTie)
  })
  // The real values that lie after the group's j-th, and before its next, are each j ranks late.
  const realTerm = sum(realsBefore.map((p, j) => (j + 1) ** 2 * ((realsBefore[j + 1] ?? m) - p)))
  const V = m * realTerm + g * sum(realsBefore.map((p) => p ** 2))
  return V / (m * g * (m + g)) - (4 * m * g - 1) / (6 * (m + g))
}

/** Cuts the synthetic scores into runs of one size, and pools those most like the real scores. */
export function closestSubsets(
  real: ArrayLike<number>,
  synthetic: readonly number[],
  { size, count }: { size: number; count: number },
): Float64Array {
  const runs = Array.from({ length: Math.floor(synthetic.length / size) }, (_, index) => {
    const scores = ascending(synthetic.slice(index * size, (index + 1) * size))
    return { scores, distance: cramerVonMises(real, scores) }
  })
  const closest = runs.sort((a, b) => a.distance - b.distance).slice(0, count)
  return ascending(closest.flatMap(({ scores }) => [...scores]))
}

/** Moves the synthetic scores by the line that best maps their quantiles to the real ones. */
export function aligned(real: Float64Array, synthetic: Float64Array): Float64Array {
  const ratio = synthetic.length / real.length
  const points = Array.from(real, (y, i) => {
    return { x: synthetic[Math.max(1, Math.floor((i + 1) * ratio)) - 1], y }
  }).filter(({ x, y }) => Number.isFinite(x) && Number.isFinite(y))
  const [xMean, yMean] = [mean(points.map(({ x }) => x)), mean(points.map(({ y }) => y))]
  const covariance = sum(points.map(({ x, y }) => (x - xMean) * (y - yMean)))
  const slope = covariance / sum(points.map(({ x }) => (x - xMean) ** 2))
  return slope > 0 ? synthetic.map((x) => yMean + slope * (x - xMean)) : synthetic
}
