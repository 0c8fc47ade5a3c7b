import { InputError, TooFewExamplesError } from '../../errors.ts'
import { conformalRank, fewestForQuantile, firstTrue, safeCeil } from '../conformal.ts'
import { bisect } from '../distributions.ts'
import { sum } from '../summary.ts'
import {
  type CoverageLaw,
  coverageQuantile,
  equalSitesLaw,
  meanCoverage,
  orderCdf,
  unequalSitesLaw,
} from './coverage.ts'

export interface Target {
  alpha: number
  /** Cover 1 − α with confidence 1 − δ, and not just on average. */
  delta?: number
}

export interface EqualSites extends Target {
  sites: number
  /** How many values each site holds. */
  size: number
  /** Take the server's rank from a closed formula, which covers a little more than it must. */
  fast?: boolean
}

export interface FederatedRanks {
  /** Each site sends its value of this rank, counting from the smallest and from 1. */
  siteRank: number
  /** The threshold is the value of this rank among those sent. */
  serverRank: number
  /** The mean coverage. */
  coverage: number
}

export type SiteRanks = Omit<FederatedRanks, 'siteRank'> & { siteRanks: number[] }

/** Forgives the error of integrating, where the coverage is exactly the level. */
const TOLERANCE = 1e-10

function reaches(law: CoverageLaw, { alpha, delta }: Target): boolean {
  return delta === undefined
    ? meanCoverage(law) >= 1 - alpha - TOLERANCE
    : law(1 - alpha) <= delta * (1 + TOLERANCE)
}

function checkProblem(counts: readonly number[], total: number, { alpha, delta }: Target): void {
  if (!counts.every((count) => Number.isInteger(count) && count > 0)) {
    throw new InputError('The number of sites and their sizes must be whole numbers above 0.')
  }
  if (![alpha, delta ?? alpha].every((p) => p > 0 && p < 1)) {
    throw new InputError('alpha and delta must lie strictly between 0 and 1.')
  }
  const needed = fewestForQuantile(alpha, delta)
  if (total >= needed) return
  throw new TooFewExamplesError(
    `Too few examples: the sites need at least ${needed} between them, and have ${total}. ` +
      'Label more, or guarantee less with a larger alpha.',
    needed,
    total,
  )
}

/** The smallest rank that suffices for the site rank l. It exceeds the sites if none does. */
function serverRankFor(l: number, problem: EqualSites): number {
  const { sites: m, size: n, alpha, delta, fast } = problem
  const p = orderCdf(l, n, 1 - alpha)
  const suffices = (r: number): boolean => reaches(equalSitesLaw(m, n, l, r), problem)
  if (delta !== undefined) {
    const margin = Math.sqrt(-Math.log(delta) / (2 * (m + 2)))
    return fast ? safeCeil((m + 1) * (p + margin)) : firstTrue(1, m + 1, suffices)
  }
  // The mean coverage lies between two quantiles of a site's law, so no rank but one can beat this.
  const r = safeCeil((m + 0.5) * p + 0.5)
  return !fast && r > 1 && suffices(r - 1) ? r - 1 : r
}

/** What is minimised: a measure of how much more is covered than need be. */
function excessOf(l: number, r: number, { sites: m, size: n, delta, fast }: EqualSites): number {
  const law = equalSitesLaw(m, n, l, r)
  if (delta !== undefined) return coverageQuantile(law, 1 - delta)
  return fast ? bisect(0, 1, (t) => orderCdf(l, n, t) < r / (m + 0.5)) : meanCoverage(law)
}

/**
 * The quantile of quantiles (Humbert, Le Bars, Bellet and Arlot 2024): the ranks that cover 1 − α
 * with the least excess. Void unless all sites and the new value are drawn from one distribution.
 */
export function federatedRanks(problem: EqualSites): FederatedRanks {
  const { sites: m, size: n } = problem
  checkProblem([m, n], m * n, problem)
  const first = firstTrue(1, n + 1, (l) => serverRankFor(l, problem) <= m)
  if (first > n) {
    throw new InputError('The fast formula finds no ranks for so few sites. Leave out "fast".')
  }
  const lowest = serverRankFor(n, problem)
  let best = { siteRank: first, serverRank: m + 1, excess: Infinity }
  // Of the site ranks that share a server rank, only the first can be best.
  for (let l = first, previous = m + 1; previous > lowest; l++) {
    const r = serverRankFor(l, problem)
    const excess = r < previous ? excessOf(l, r, problem) : Infinity
    if (excess < best.excess) best = { siteRank: l, serverRank: r, excess }
    previous = r
  }
  const { siteRank, serverRank } = best
  return { siteRank, serverRank, coverage: meanCoverage(equalSitesLaw(m, n, siteRank, serverRank)) }
}

/** The server's rank for site ranks that are already fixed, if any suffices. */
export function serverRankGiven(
  sizes: readonly number[],
  siteRanks: number[],
  target: Target,
): SiteRanks | undefined {
  const lawOf = (r: number): CoverageLaw => unequalSitesLaw(sizes, siteRanks, r)
  const serverRank = firstTrue(1, sizes.length + 1, (r) => reaches(lawOf(r), target))
  if (serverRank > sizes.length) return undefined
  return { siteRanks, serverRank, coverage: meanCoverage(lawOf(serverRank)) }
}

/** Each site starts from its own conformal rank, and all step up until the server's can suffice. */
export function unequalRanks(sizes: readonly number[], target: Target): SiteRanks {
  checkProblem(sizes, sum(sizes), target)
  const ranksAt = (step: number): number[] =>
    sizes.map((n) => Math.min(n, conformalRank(n, target.alpha) + step))
  const suffices = (step: number): boolean =>
    reaches(unequalSitesLaw(sizes, ranksAt(step), sizes.length), target)
  const siteRanks = ranksAt(firstTrue(0, Math.max(...sizes), suffices))
  // The largest of all the values suffices, since there are enough of them.
  const largest = { siteRanks, serverRank: sizes.length, coverage: 1 - 1 / (sum(sizes) + 1) }
  return serverRankGiven(sizes, siteRanks, target) ?? largest
}

/** Ranks for sites of any sizes. They must be chosen before any value is seen. */
export function ranksForSites(sizes: readonly number[], { alpha, delta }: Target): SiteRanks {
  if (new Set(sizes).size !== 1) return unequalRanks(sizes, { alpha, delta })
  const { siteRank, ...rest } = federatedRanks({
    sites: sizes.length,
    size: sizes[0],
    alpha,
    delta,
  })
  return { siteRanks: sizes.map(() => siteRank), ...rest }
}
