import { expect, it } from 'vitest'
import { ascending, conformalRank } from '../../../src/stats/conformal.ts'
import { federatedRanks } from '../../../src/stats/index.ts'
import { seededRandom } from '../../../src/stats/random.ts'
import { coverageQuantile, equalSitesLaw, meanCoverage } from '../../../src/stats/sites/coverage.ts'
import { ranksForSites, unequalRanks } from '../../../src/stats/sites/ranks.ts'
import { estimate, shareOf } from '../../support/trials.ts'

it.each([
  [200, 20, {}, [19, 79], '0.90004', '0.89500'],
  [200, 20, { fast: true }, [18, 137], '0.90084', '0.89601'],
  [200, 20, { delta: 0.2 }, [18, 142], '0.90524', '0.90048'],
  [200, 20, { delta: 0.2, fast: true }, [19, 92], '0.91084', '0.90618'],
  [20, 200, {}, [182, 8], '0.90012', '0.89510'],
  [20, 200, { fast: true }, [180, 12], '0.90070', '0.89580'],
  [20, 200, { delta: 0.2 }, [183, 8], '0.90526', '0.90036'],
  [20, 200, { delta: 0.2, fast: true }, [183, 10], '0.91046', '0.90579'],
])(
  "gives Humbert and others' Table 2: %i sites of %i, %j",
  (sites, size, way, ranks, mean, low) => {
    const { siteRank, serverRank, coverage } = federatedRanks({ sites, size, alpha: 0.1, ...way })
    expect([siteRank, serverRank]).toEqual(ranks)
    expect(coverage.toFixed(5)).toBe(mean)
    expect(coverageQuantile(equalSitesLaw(sites, size, siteRank, serverRank), 0.2).toFixed(5)).toBe(
      low,
    )
  },
)

it.each([
  [[4000], undefined, '0.90002'],
  [[4000], 0.2, '0.90402'],
  [[1000, 1000, 1000, 1000], undefined, '0.90305'],
  [[1000, 1000, 1000, 1000], 0.2, '0.90969'],
])('gives their coverage for the sizes %j and delta %s', (sizes, delta, coverage) => {
  // The paper cuts these off after five decimals.
  expect(unequalRanks(sizes, { alpha: 0.1, delta }).coverage.toFixed(9).slice(0, 7)).toBe(coverage)
})

it('finds the pair that a search of every pair does', () => {
  for (const [sites, size, alpha] of [
    [3, 3, 0.1],
    [9, 1, 0.1],
    [5, 12, 0.2],
    [7, 9, 0.05],
  ]) {
    const all = Array.from({ length: sites * size }, (_, pair) =>
      meanCoverage(equalSitesLaw(sites, size, 1 + (pair % size), 1 + Math.floor(pair / size))),
    )
    const least = Math.min(...all.filter((coverage) => coverage > 1 - alpha - 1e-10))
    expect(federatedRanks({ sites, size, alpha }).coverage).toBeCloseTo(least, 9)
  }
})

it('is split conformal for one site, on the boundary too', () => {
  for (const size of [9, 19, 50, 99, 999]) {
    expect(federatedRanks({ sites: 1, size, alpha: 0.1 }).siteRank).toBe(conformalRank(size, 0.1))
  }
})

it.each([undefined, 0.1])('covers as it says with unequal sites, at delta %s', (delta) => {
  const sizes = [4, 15, 40, 90]
  const { siteRanks, serverRank, coverage } = ranksForSites(sizes, { alpha: 0.1, delta })
  const random = seededRandom(1)
  const draws = Array.from({ length: 4000 }, () => {
    const sent = sizes.map(
      (length, j) => ascending(Array.from({ length }, random))[siteRanks[j] - 1],
    )
    return ascending(sent)[serverRank - 1]
  })
  const { value, margin } = estimate(draws)
  expect(coverage).toBeGreaterThanOrEqual(0.9)
  expect(Math.abs(value - coverage)).toBeLessThan(margin)
  expect(shareOf(draws, (each) => each < 0.9)).toBeLessThan(delta ?? 0.5)
})

it.each([
  [{ sites: 2, size: 4 }, /at least 9 between them, and have 8/],
  [{ sites: 3, size: 7, delta: 0.1 }, /at least 22/],
  [{ sites: 2, size: 100, delta: 0.01, fast: true }, /Leave out "fast"/],
  [{ sites: 2.5, size: 100 }, /whole numbers/],
  [{ sites: 2, size: 100, alpha: 1 }, /strictly between/],
])('refuses %j', (problem, message) => {
  expect(() => federatedRanks({ alpha: 0.1, ...problem })).toThrow(message)
})
