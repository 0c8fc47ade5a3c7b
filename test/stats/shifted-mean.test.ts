import { expect, it } from 'vitest'
import { estimateTrafficRisk } from '../../src/fitting/traffic-risk.ts'
import { sigmoid } from '../../src/stats/learning/logistic.ts'
import { normal, seededRandom } from '../../src/stats/random.ts'
import { estimateShiftedMean } from '../../src/stats/shifted-mean.ts'
import { mean } from '../../src/stats/summary.ts'

const random = seededRandom(1, 'shift')
const draw = (size: number, shift: number) =>
  Array.from({ length: size }, () => [normal(random) + shift, normal(random) + shift / 2])
/** The wave is beyond a linear model. */
const chance = ([z, x]: number[]) =>
  sigmoid(-2 + 0.8 * z + 0.6 * x - 0.8 * Math.sin((3 * Math.PI * z) / 4))
const label = (rows: number[][]) => rows.map((row) => Number(random() < chance(row)))

it("finds the target's mean where the source's own is far off, and covers it", () => {
  const truth = mean(draw(50_000, 0.7).map(chance))
  const runs = Array.from({ length: 40 }, () => {
    const source = draw(500, 0)
    const outcomes = label(source)
    return {
      naive: mean(outcomes),
      ...estimateShiftedMean({ source, outcomes, target: draw(400, 0.7) }),
    }
  })
  expect(Math.abs(mean(runs.map(({ estimate }) => estimate)) - truth)).toBeLessThan(0.015)
  expect(truth - mean(runs.map(({ naive }) => naive))).toBeGreaterThan(0.08)
  expect(
    mean(runs.map(({ interval: [low, high] }) => Number(low <= truth && truth <= high))),
  ).toBeGreaterThanOrEqual(0.875)
  expect(mean(runs.map(({ effectiveSize }) => effectiveSize))).toBeLessThan(400)
})

it('declines where the overlap is poor, and else says what it assumes', () => {
  const source = draw(300, 0)
  const outcomes = label(source).map((loss, at) => [loss, ...source[at]])
  expect(estimateTrafficRisk(outcomes, draw(200, 0.3)).statement).toContain(
    'only the mix of traffic',
  )
  for (const traffic of [draw(200, 3), draw(200, 30), draw(10, 0)]) {
    expect(estimateTrafficRisk(outcomes, traffic)).toMatchObject({
      failureRate: null,
      interval: null,
    })
  }
})
