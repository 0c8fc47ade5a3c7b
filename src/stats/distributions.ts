const BISECTIONS = 60

/** ln Γ(x) for x > 0: Stirling's series, after shifting x up to where it is exact to 1e-15. */
export function logGamma(x: number): number {
  let z = x
  let shift = 1
  for (; z < 15; z++) shift *= z
  const w = 1 / (z * z)
  const series = (1 / 12 - w * (1 / 360 - w * (1 / 1260 - w * (1 / 1680 - w / 1188)))) / z
  return (z - 0.5) * Math.log(z) - z + 0.5 * Math.log(2 * Math.PI) + series - Math.log(shift)
}

export function logChoose(n: number, k: number): number {
  if (k < 0 || k > n) return -Infinity
  return logGamma(n + 1) - logGamma(k + 1) - logGamma(n - k + 1)
}

/** P(X = x) for X ~ Binomial(n, p). */
export function binomialPmf(x: number, n: number, p: number): number {
  if (p <= 0 || p >= 1) return x === (p <= 0 ? 0 : n) ? 1 : 0
  return Math.exp(logChoose(n, x) + x * Math.log(p) + (n - x) * Math.log1p(-p))
}

/** P(X ≤ x) for an x under the mean, summed from x down until the terms no longer count. */
function lowerTail(x: number, n: number, p: number): number {
  let term = binomialPmf(x, n, p)
  let total = term
  for (let k = x; k > 0 && term > total * 1e-17; k--) {
    term *= (k * (1 - p)) / ((n - k + 1) * p)
    total += term
  }
  return total
}

/** P(X ≤ x) for X ~ Binomial(n, p). */
export function binomialCdf(x: number, n: number, p: number): number {
  if (x < 0) return 0
  if (x >= n || p <= 0) return 1
  if (p >= 1) return 0
  return x < n * p ? lowerTail(x, n, p) : 1 - lowerTail(n - x - 1, n, 1 - p)
}

/** The point in [low, high] where `isBelow` turns from true to false, approached from above. */
export function bisect(low: number, high: number, isBelow: (x: number) => boolean): number {
  let [from, to] = [low, high]
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = (from + to) / 2
    if (isBelow(middle)) from = middle
    else to = middle
  }
  return to
}

/** Clopper and Pearson's upper bound on a rate, from x events in n trials, at confidence 1 − δ. */
export function binomialUpperBound(x: number, n: number, delta: number): number {
  return bisect(0, 1, (p) => binomialCdf(x, n, p) >= delta)
}

/** Clopper and Pearson's two-sided interval, at confidence 1 − δ. */
export function binomialInterval(x: number, n: number, delta = 0.05): [number, number] {
  return [1 - binomialUpperBound(n - x, n, delta / 2), binomialUpperBound(x, n, delta / 2)]
}

/** Φ(z), by the series ½ + φ(z)·Σ z^(2k+1) / (2k+1)!!, to an absolute error near 1e-15. */
export function normalCdf(z: number): number {
  if (Math.abs(z) > 8) return z > 0 ? 1 : 0
  let term = z
  let total = z
  for (let k = 3; Math.abs(term) > Math.abs(total) * 1e-17; k += 2) {
    term *= (z * z) / k
    total += term
  }
  return 0.5 + (total * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI)
}

export function normalQuantile(p: number): number {
  return bisect(-8, 8, (z) => normalCdf(z) < p)
}

/** P(H ≥ x), where H counts the marked items among draws without replacement. */
export function hypergeometricTail(
  x: number,
  population: number,
  marked: number,
  draws: number,
): number {
  const [others, most] = [population - marked, Math.min(marked, draws)]
  if (x > most) return 0
  if (x <= Math.max(0, draws - others)) return 1
  // Always sum the smaller tail, whose terms only fall.
  if (x <= (draws * marked) / population) {
    return 1 - hypergeometricTail(draws - x + 1, population, others, draws)
  }
  let term = Math.exp(
    logChoose(marked, x) + logChoose(others, draws - x) - logChoose(population, draws),
  )
  let total = term
  for (let k = x; k < most && term > total * 1e-17; k++) {
    term *= ((marked - k) * (draws - k)) / ((k + 1) * (others - draws + k + 1))
    total += term
  }
  return total
}
