// SHIR (Liu 2022, chapter 1): one sparse logistic model from each site's summary, in one round. A site's
// coefficients are a shared part μ plus its own aₘ, with Σ aₘ = 0. Column 0 is the intercept.
import {
  expandLogistic,
  fitLogisticLasso,
  type Quadratic,
  softThreshold,
} from '../learning/lasso.ts'
import { type Observations, type Range, sigmoid } from '../learning/logistic.ts'
import { dot, gram, type Matrix, multiply, zeros } from '../learning/matrix.ts'
import type { Random } from '../random.ts'
import { mean, sum } from '../summary.ts'

/** All that a site sends. */
export interface SiteMoments extends Quadratic {
  size: number
  /** The variance of the loss's gradient, with each cluster of rows counted as one. */
  spread: Matrix
}

export function summariseSite(
  data: Observations,
  clusters: readonly number[],
  random: Random,
): SiteMoments {
  const { features, labels } = data
  const { rows: size, columns: d, values } = features
  const beta = fitLogisticLasso(data, clusters, random)
  const places = new Map([...new Set(clusters)].map((cluster, at) => [cluster, at]))
  const gradients = zeros(places.size, d)
  for (const [row, logit] of multiply(features, beta).entries()) {
    const [residual, at] = [labels[row] - sigmoid(logit), (places.get(clusters[row]) ?? 0) * d]
    for (let j = 0; j < d; j++) gradients.values[at + j] += residual * values[row * d + j]
  }
  const spread = gram(gradients, 0, new Float64Array(places.size).fill(1 / size))
  return { size, ...expandLogistic(data, beta), spread }
}

type Site = Pick<SiteMoments, 'size' | 'hessian' | 'linear'>

export interface SharedFit {
  shared: Float64Array
  /** μ + aₘ for each site. */
  bySite: Float64Array[]
  penalty: number
}

const MOST_STEPS = 400
const TOLERANCE = 1e-5

function largestEigenvalue(matrix: Matrix): number {
  let [vector, value]: [Float64Array, number] = [
    new Float64Array(matrix.rows).map((_, j) => 1 + Math.sin(j)),
    1,
  ]
  for (let step = 0; step < 30; step++) {
    vector = multiply(matrix, vector)
    value = Math.sqrt(dot(vector, vector))
    vector = vector.map((each) => each / value)
  }
  return value
}

/** ‖a·ⱼ‖ for one feature, and its shared part. */
function partFeature(bySite: readonly Float64Array[], j: number): { mu: number; norm: number } {
  const mu = mean(bySite.map((beta) => beta[j]))
  return { mu, norm: Math.sqrt(sum(bySite.map((beta) => (beta[j] - mu) ** 2))) }
}

const groupWeight = (sites: number): number => 1 / Math.sqrt(sites)

/**
 * Minimises Q + λ(Σ|μⱼ| + λg Σ‖a·ⱼ‖) by accelerated proximal gradient. The two parts of a feature's
 * coefficients are orthogonal, so each is shrunk alone. `ranges` hold μ, from column 1 on.
 */
export function solveShir(
  sites: readonly Site[],
  penalty: number,
  ranges: readonly Range[] = [],
  start?: SharedFit,
): SharedFit {
  const [m, d, total] = [sites.length, sites[0].hessian.rows, sum(sites.map(({ size }) => size))]
  const rate =
    0.45 /
    Math.max(...sites.map(({ size, hessian }) => (size / total) * largestEigenvalue(hessian)))
  const shared = new Float64Array(d)
  let bySite = start?.bySite ?? sites.map(() => new Float64Array(d))
  let ahead = bySite
  for (let step = 0, moved = Infinity; step < MOST_STEPS && moved > TOLERANCE; step++) {
    const next = sites.map(({ size, hessian, linear }, at) =>
      multiply(hessian, ahead[at]).map(
        (value, j) => ahead[at][j] - 2 * rate * (size / total) * (value - linear[j]),
      ),
    )
    for (let j = 0; j < d; j++) {
      const { mu, norm } = partFeature(next, j)
      const [lowest, highest] = ranges[j - 1] ?? [-Infinity, Infinity]
      const by = j === 0 ? 0 : rate * penalty
      shared[j] = Math.min(highest, Math.max(lowest, softThreshold(mu, by / m)))
      const keep = norm > 0 ? Math.max(0, 1 - (by * groupWeight(m)) / norm) : 0
      for (const beta of next) beta[j] = shared[j] + keep * (beta[j] - mu)
    }
    const before = bySite
    moved = Math.max(
      ...next.map((beta, at) => Math.max(...beta.map((b, j) => Math.abs(b - before[at][j])))),
    )
    ahead = next.map((beta, at) =>
      beta.map((b, j) => b + (step / (step + 3)) * (b - before[at][j])),
    )
    bySite = next
  }
  return { shared, bySite, penalty }
}

/** N·Q + DF·ln N. A site-specific group counts by how little it was shrunk (Yuan and Lin 2006). */
export function measureBic(sites: readonly Site[], { shared, bySite, penalty }: SharedFit): number {
  const [m, d, total] = [sites.length, shared.length, sum(sites.map(({ size }) => size))]
  const loss = sum(
    sites.map(
      ({ size, hessian, linear }, at) =>
        size * (dot(bySite[at], multiply(hessian, bySite[at])) - 2 * dot(bySite[at], linear)),
    ),
  )
  let freedom = 0
  for (let j = 1; j < d; j++) {
    const { norm } = partFeature(bySite, j)
    const curvature =
      2 * mean(sites.map(({ size, hessian }) => (size / total) * hessian.values[j * d + j]))
    freedom += Number(shared[j] !== 0)
    if (norm > 1e-9)
      freedom += 1 + ((m - 2) * norm) / (norm + (penalty * groupWeight(m)) / curvature)
  }
  return loss + freedom * Math.log(total)
}

export const SHIR_PENALTIES = Array.from({ length: 14 }, (_, step) => 0.2 * 0.7 ** step)

export function fitShir(sites: readonly Site[], ranges: readonly Range[] = []): SharedFit {
  let last: SharedFit | undefined
  const fits = SHIR_PENALTIES.map((penalty) => {
    last = solveShir(sites, penalty, ranges, last)
    return { fit: last, bic: measureBic(sites, last) }
  })
  return fits.reduce((best, each) => (each.bic < best.bic ? each : best)).fit
}
