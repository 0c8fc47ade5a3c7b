// DSILT (Liu 2022, chapter 2) in its form for few features: each site's debiased estimate is H⁻¹g, the
// sites' squared z-scores are added, and Benjamini–Hochberg picks the features. It is asymptotic.
import { logGamma } from '../distributions.ts'
import { dot, invertPositive, multiply } from '../learning/matrix.ts'
import type { SiteMoments } from './shir.ts'

/** P(χ²ₖ > x), as one less the series for the lower incomplete gamma function. */
export function chiSquaredTail(x: number, k: number): number {
  const [a, half] = [k / 2, x / 2]
  if (half <= 0) return 1
  if (half > a + 200 + 20 * Math.sqrt(a)) return 0
  let [term, series] = [1 / a, 1 / a]
  for (let n = 1; term > 1e-16 * series; n++) {
    term *= half / (a + n)
    series += term
  }
  return Math.max(0, 1 - series * Math.exp(a * Math.log(half) - half - logGamma(a)))
}

/** Which p-values to reject, so that on average at most `rate` of those rejected are null. */
export function controlFalseDiscoveries(pValues: readonly number[], rate: number): boolean[] {
  const sorted = pValues.toSorted((a, b) => a - b)
  const cutoff = sorted.findLast((p, at) => p <= (rate * (at + 1)) / sorted.length) ?? -1
  return pValues.map((p) => p <= cutoff)
}

/** Lets the Hessian be inverted when a feature is constant or a copy. Such a feature gets a huge variance. */
const RIDGE = 1e-7

function scoreFeatures({ size, hessian, linear, spread }: SiteMoments): number[] {
  const { rows: d, values } = hessian
  const inverse = invertPositive({
    ...hessian,
    values: values.map((h, at) => h + (at % (d + 1) === 0 ? RIDGE : 0)),
  })
  return Array.from({ length: d }, (_, j) => {
    const u = inverse?.values.subarray(j * d, (j + 1) * d)
    if (!u) return 0
    // With few clusters the sandwich runs small, so the model's own variance is a floor.
    const variance = Math.max(dot(u, multiply(spread, u)), u[j])
    return (size * dot(u, linear) ** 2) / variance
  })
}

/** For each feature, the p-value of "its coefficient is 0 at every site". */
export function testFeatures(sites: readonly SiteMoments[]): number[] {
  const scores = sites.map(scoreFeatures)
  return scores[0].map((_, j) =>
    chiSquaredTail(
      scores.reduce((total, each) => total + each[j], 0),
      sites.length,
    ),
  )
}
