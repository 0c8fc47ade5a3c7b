import { expect, it } from 'vitest'
import { conformalQuantile } from '../../src/stats/conformal.ts'
import { normal, seededRandom } from '../../src/stats/random.ts'
import { jointQuantile, stepBudgets, stepForecasts } from '../../src/stats/sequences.ts'
import { mean, sum } from '../../src/stats/summary.ts'
import { shareOf } from '../support/trials.ts'

const random = seededRandom(1)

/** The errors of forecasting the AR(2) series (1.25, −0.75) of the JANET paper, step by step. */
function forecastErrors(count: number, horizon: number) {
  return Array.from({ length: count }, () => {
    const errors = [0, 0]
    for (let h = 0; h < horizon; h++) {
      errors.push(1.25 * errors[h + 1] - 0.75 * errors[h] + normal(random))
    }
    return errors.slice(2)
  })
}

const byStep = (series: number[][]) => series[0].map((_, h) => series.map((each) => each[h]))
const widthOf = (limits: number[]) => 2 * Math.exp(mean(limits.map(Math.log)))
const coverageOf = (limits: number[], k: number) =>
  shareOf(
    forecastErrors(4000, limits.length),
    (errors) => errors.filter((error, h) => Math.abs(error) > limits[h]).length < k,
  )

it.each([
  [6, 1, 6.41],
  [6, 2, 5.13],
  [6, 3, 4.0],
  [12, 1, 8.33],
])("is within 5%% of JANET's width for %i steps and K = %i", (horizon, k, published) => {
  const spreads = stepForecasts(byStep(forecastErrors(1000, horizon))).map(({ spread }) => spread)
  const scaled = forecastErrors(5000, horizon).map((errors) =>
    errors.map((error, h) => Math.abs(error) / spreads[h]),
  )
  const q = jointQuantile(scaled, k, 0.2)
  const limits = spreads.map((spread) => q * spread)
  expect(Math.abs(widthOf(limits) / published - 1)).toBeLessThan(0.05)
  expect(Math.abs(coverageOf(limits, k) - 0.8)).toBeLessThan(0.025)
})

it('is wider with a budget for each step, as published', () => {
  const budgets = stepBudgets(6, 1, 0.2)
  const limits = byStep(forecastErrors(5000, 6)).map((errors, h) =>
    conformalQuantile(errors.map(Math.abs), budgets[h]),
  )
  expect(Math.abs(widthOf(limits) / 6.89 - 1)).toBeLessThan(0.05)
  expect(Math.abs(coverageOf(limits, 1) - 0.86)).toBeLessThan(0.025)
})

it('spends exactly k times alpha, evenly or shrinking', () => {
  expect(sum(stepBudgets(7, 2, 0.1))).toBeCloseTo(0.2, 12)
  expect(sum(stepBudgets(7, 2, 0.1, true))).toBeCloseTo(0.2, 12)
})

it('counts a sequence of fewer than k steps as a success', () => {
  expect(jointQuantile(Array(9).fill([5]), 2, 0.1)).toBe(-Infinity)
})
