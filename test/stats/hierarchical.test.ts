import { expect, it } from 'vitest'
import { conformalQuantile } from '../../src/stats/conformal.ts'
import { normalCdf } from '../../src/stats/distributions.ts'
import {
  doubleQuantile,
  hierarchicalQuantile,
  pooledQuantile,
  resampledQuantile,
  subsampledQuantile,
} from '../../src/stats/hierarchical.ts'
import { normal, seededRandom } from '../../src/stats/random.ts'
import { mean } from '../../src/stats/summary.ts'
import { estimate } from '../support/trials.ts'

const random = seededRandom(1)
const times = <Value>(length: number, draw: () => Value) => Array.from({ length }, draw)

/** Dunn, Wasserman and Ramdas's world: a centre from N(0, 1), and values from N(centre, 1). */
const world = (clusters: number, size = 100) =>
  times(clusters, () => {
    const centre = normal(random)
    return times(size, () => centre + normal(random))
  })

const under = (limit: number) => normalCdf(limit / Math.SQRT2)

function intervalOf(upper, clusters: number[][]) {
  const negated = clusters.map((values) => values.map((value) => -value))
  return [-upper(negated, 0.05, random), upper(clusters, 0.05, random)]
}

it('gives the published length of the double conformal interval, which covers nearly all', () => {
  const intervals = times(12, () => intervalOf(doubleQuantile, world(500)))
  const length = mean(intervals.map(([low, high]) => high - low))
  expect(length).toBeGreaterThan(8.4)
  expect(length).toBeLessThan(8.6)
  expect(mean(intervals.map(([low, high]) => under(high) - under(low)))).toBeGreaterThan(0.99)
})

it('varies between reruns as published: by about 2 subsampling once, and 0.3 repeatedly', () => {
  const clusters = world(100)
  const spanOf = (upper, runs: number) => {
    const limits = times(runs, () => upper(clusters, 0.05, random))
    return Math.max(...limits) - Math.min(...limits)
  }
  expect(spanOf(subsampledQuantile, 1000)).toBeGreaterThan(1.5)
  expect(spanOf(subsampledQuantile, 1000)).toBeLessThan(2.5)
  expect(spanOf(resampledQuantile, 40)).toBeLessThan(0.3)
})

it('covers less than 1 - alpha by pooling a few clusters, but what it proves', () => {
  const { value, margin } = estimate(times(1500, () => under(pooledQuantile(world(9, 10), 0.1))))
  expect(value + margin).toBeLessThan(0.9)
  expect(value - margin).toBeGreaterThan((0.9 * 9) / 10)
})

it.each([hierarchicalQuantile, subsampledQuantile, resampledQuantile])(
  'covers 1 - alpha with a few clusters: %o',
  (upper) => {
    const { value, margin } = estimate(times(250, () => under(upper(world(19, 10), 0.1, random))))
    expect(value + margin).toBeGreaterThan(0.9)
    expect(value).toBeLessThan(0.95)
  },
)

it('is the conformal quantile when each cluster is one value, however often repeated', () => {
  for (const count of [8, 9, 19, 30]) {
    const values = [-Infinity, -Infinity, ...times(count - 2, random)]
    const clusters = values.map((value, index) => times(index + 1, () => value))
    expect(hierarchicalQuantile(clusters, 0.1)).toBe(conformalQuantile(values, 0.1))
  }
})
