import { expect, it } from 'vitest'
import { normal, seededRandom } from '../../../src/stats/random.ts'
import { angleOf, findMajority, rateOf } from '../../../src/stats/sites/majority.ts'
import { shareOf } from '../../support/trials.ts'

const random = seededRandom(1)

function auditOf(rates: number[], size = 150) {
  const failures = rates.map((rate) => Array.from({ length: size }, random).filter((u) => u < rate))
  const sites = failures.map(({ length }) => angleOf(length, size))
  return findMajority(sites, size, 0.05, random)
}

it('covers the value of six sites in ten, though the other four lie close', () => {
  const effects = [-1, -1, -1, -1, -1, -1, -1.2, -1.2, -1.1, -1.1]
  const intervals = Array.from({ length: 80 }, () => {
    const sites = effects.map((effect) => ({
      value: effect + 0.067 * normal(random),
      error: 0.067,
    }))
    return findMajority(sites, 1000, 0.05, random).interval
  })
  // The method reaches about 91.5% here, and an interval from a plain vote 24%.
  expect(shareOf(intervals, ([low, high]) => low <= -1 && -1 <= high)).toBeGreaterThan(0.82)
  expect(shareOf(intervals, ([low, high]) => high - low < 0.3)).toBeGreaterThan(0.9)
})

it('names the site that differs, and seldom one that does not', () => {
  const alike = Array.from({ length: 100 }, () => auditOf([0.1, 0.1, 0.1, 0.1, 0.1]))
  expect(shareOf(alike, (audit) => audit?.outliers.length !== 0)).toBeLessThan(0.1)
  const unlike = Array.from({ length: 30 }, () => auditOf([0.1, 0.1, 0.35, 0.1, 0.1]))
  expect(shareOf(unlike, ({ outliers }) => `${outliers}` === '2')).toBeGreaterThan(0.85)
})

it('finds no majority where all differ, and copes with rates of zero', () => {
  expect(auditOf([0.02, 0.3, 0.65, 0.97])).toBeUndefined()
  const { interval, outliers } = auditOf([0, 0, 0])
  expect(outliers).toEqual([])
  expect(rateOf(interval[1])).toBeLessThan(0.02)
})
