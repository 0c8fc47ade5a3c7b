import { expect, it } from 'vitest'
import { conformalQuantile } from '../../../src/stats/conformal.ts'
import { localForecast } from '../../../src/stats/neighbours/debias.ts'
import { distancesTo } from '../../../src/stats/neighbours/distances.ts'
import { normal, seededRandom } from '../../../src/stats/random.ts'

it('narrows an interval by the root of the share of variance that is left', () => {
  const random = seededRandom(1)
  // The bias has the variance 1, as the noise does, so half is left.
  const draw = (length: number) => {
    const points = Array.from({ length }, () => [3 * random()])
    return { points, values: points.map(([x]) => (2 * (x - 1.5)) / Math.sqrt(3) + normal(random)) }
  }
  const [anchors, fresh] = [draw(800), draw(2000)]
  const overall = { centre: 0, spread: Math.SQRT2 }
  const errors = fresh.points.map((point, index) => {
    const { centre } = localForecast(
      distancesTo(anchors.points, point),
      anchors.values,
      60,
      overall,
    )
    return Math.abs(fresh.values[index] - centre)
  })
  const ratio = conformalQuantile(errors, 0.1) / conformalQuantile(fresh.values.map(Math.abs), 0.1)
  expect(Math.abs(ratio - Math.SQRT1_2)).toBeLessThan(0.04)
})

it('keeps a spread above zero among identical neighbours', () => {
  const forecast = localForecast(new Float64Array(50), Array(50).fill(1), 20, {
    centre: 1,
    spread: 2,
  })
  expect(forecast.centre).toBe(1)
  expect(forecast.spread).toBeGreaterThan(0.3)
})
