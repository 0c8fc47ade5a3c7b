// Inference for the value that most sites share: RIFL (Guo, Li, Han and Cai 2025), for one number.
import { normalQuantile } from '../distributions.ts'
import { normal, type Random } from '../random.ts'
import { sum } from '../summary.ts'

/** A roughly normal estimate, and its standard error. */
export interface Estimate {
  value: number
  error: number
}

export interface Majority {
  /** Holds the shared value with probability near 1 − α. Any gaps in the union are filled. */
  interval: [number, number]
  /** For each site, the share of plausible majorities that it belongs to. */
  agreement: number[]
  /** The sites that differ from the majority by more than chance allows. */
  outliers: number[]
}

export const FEWEST_SITES = 3
/** A set of sites is the bits of one integer, and the search for a clique is exponential. */
export const MOST_SITES = 30
const DRAWS = 500
const KEPT_SHARE = 0.1
const GROWTH = 1.1

function sizeOf(set: number): number {
  let size = 0
  for (let rest = set; rest !== 0; rest &= rest - 1) size++
  return size
}

function hasClique(links: readonly number[], candidates: number, size: number): boolean {
  if (size === 0) return true
  for (let rest = candidates; sizeOf(rest) >= size; ) {
    const site = 31 - Math.clz32(rest)
    rest ^= 1 << site
    if (hasClique(links, rest & links[site], size - 1)) return true
  }
  return false
}

function distance(a: Estimate, b: Estimate): number {
  return (a.value - b.value) / Math.hypot(a.error, b.error)
}

function pool(estimates: readonly Estimate[]): Estimate {
  const precision = sum(estimates.map(({ error }) => error ** -2))
  const total = sum(estimates.map(({ value, error }) => value / error ** 2))
  return { value: total / precision, error: precision ** -0.5 }
}

/** `gaps[i][j]`, for j < i, is how far apart two sites seem in one draw. */
function linksWithin(gaps: readonly number[][], limit: number): number[] {
  const links = gaps.map((_, site) => 1 << site)
  gaps.forEach((row, i) => {
    for (let j = 0; j < i; j++) {
      if (row[j] > limit) continue
      links[i] |= 1 << j
      links[j] |= 1 << i
    }
  })
  return links
}

/** The sites that each kept draw selects, at the tightest limit that keeps enough draws. */
function plausibleMajorities(
  sites: readonly Estimate[],
  n: number,
  nu: number,
  random: Random,
): number[][] {
  const pairs = sites.length * (sites.length - 1)
  const most = Math.floor(sites.length / 2) + 1
  const limit = normalQuantile(1 - nu / pairs)
  const draws = Array.from({ length: DRAWS }, () =>
    sites.map((a, i) => sites.slice(0, i).map((b) => Math.abs(distance(a, b) + normal(random)))),
  )
  const start = (Math.log(Math.max(n, 2)) / DRAWS) ** (1 / pairs) / 12
  for (let rho = start; rho < 1; rho *= GROWTH) {
    const kept = draws
      .map((gaps) => linksWithin(gaps, rho * limit))
      .filter((links) => hasClique(links, 2 ** sites.length - 1, most))
    if (kept.length <= KEPT_SHARE * DRAWS) continue
    return kept.map((links) => links.flatMap((set, site) => (sizeOf(set) >= most ? site : [])))
  }
  return []
}

/**
 * Nothing, if no more than half of the sites agree. `n` is the smallest site's size. The interval
 * is asymptotic. Each outlier is found by a test against the other agreeing sites, at α/L.
 */
export function findMajority(
  sites: readonly Estimate[],
  n: number,
  alpha: number,
  random: Random,
): Majority | undefined {
  const nu = alpha / 20
  const majorities = plausibleMajorities(sites, n, nu, random)
  if (majorities.length === 0) return undefined
  const z = normalQuantile(1 - (alpha - nu) / 2)
  const pooled = majorities.map((members) => pool(members.map((site) => sites[site])))
  const indices = [...sites.keys()]
  const agreement = indices.map(
    (site) => majorities.filter((members) => members.includes(site)).length / majorities.length,
  )
  const core = indices
    .toSorted((a, b) => agreement[b] - agreement[a])
    .filter((site, place) => place <= sites.length / 2 || agreement[site] >= 0.5)
  const centre = pool(core.map((site) => sites[site]))
  const far = normalQuantile(1 - alpha / (2 * sites.length))
  return {
    interval: [
      Math.min(...pooled.map(({ value, error }) => value - z * error)),
      Math.max(...pooled.map(({ value, error }) => value + z * error)),
    ],
    agreement,
    outliers: indices.filter(
      (site) => !core.includes(site) && Math.abs(distance(sites[site], centre)) > far,
    ),
  }
}

/** Anscombe's angle for x events in n trials. Its error is the same at any rate, even 0 or 1. */
export function angleOf(x: number, n: number): Estimate {
  return { value: Math.asin(Math.sqrt((x + 3 / 8) / (n + 3 / 4))), error: 0.5 / Math.sqrt(n + 0.5) }
}

export function rateOf(angle: number): number {
  return Math.sin(Math.max(0, Math.min(angle, Math.PI / 2))) ** 2
}
