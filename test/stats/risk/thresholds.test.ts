import fc from 'fast-check'
import { expect, it } from 'vitest'
import { seededRandom } from '../../../src/stats/random.ts'
import { betting } from '../../../src/stats/risk/betting.ts'
import * as bounds from '../../../src/stats/risk/bounds.ts'
import { exactly } from '../../../src/stats/risk/envelope.ts'
import { binaryBound, rectified } from '../../../src/stats/risk/prediction-powered.ts'
import { heightAt } from '../../../src/stats/risk/staircase.ts'
import { expectedRiskThreshold, scanThreshold } from '../../../src/stats/risk/thresholds.ts'
import { mean, sum } from '../../../src/stats/summary.ts'

const times = (n, make) => Array.from({ length: n }, (_, index) => make(index))
const failingUnder = (at) => [{ at, rise: 1 }]

it('is split conformal for a binary loss', () => {
  const losses = times(20, (index) => failingUnder((index + 1) / 21))
  expect(expectedRiskThreshold(losses, 0.1)).toBe(19 / 21)
  expect(expectedRiskThreshold(losses.slice(0, 9), 0.1)).toBe(9 / 21)
  expect(expectedRiskThreshold(losses.slice(0, 8), 0.1)).toBe(Infinity)
})

it('controls a graded loss', () => {
  const scores = [[0.9, 0.4], [0.7], [], [0.6, 0.5, 0.2], [0.3], [], [0.8, 0.1], [], [0.55]]
  const losses = scores.map((each) => each.map((at) => ({ at, rise: 1 / 4 })))
  expect(expectedRiskThreshold(losses, 0.21)).toBe(0.55)
  expect(expectedRiskThreshold(losses, 0.5)).toBe(-Infinity)
})

it.each([
  [22, 0],
  [50, 1],
  [100, 5],
  [300, 22],
  [1000, 87],
])('with %s binary losses, allows %s failures at alpha and delta 0.1', (n, allowed) => {
  const losses = times(n, (index) => failingUnder(index + 1))
  expect(scanThreshold(losses, (samples) => bounds.binomial(samples, 0.1, 0.1))).toBe(n - allowed)
})

it('scans to the same threshold as testing every step, for losses that also fall', () => {
  const tests = [betting(), bounds.hoeffdingBentkus, bounds.empiricalBernstein, bounds.centralLimit]
  const found = new Set()
  const property = fc.property(fc.nat(), fc.constantFrom(...tests), (seed, test) => {
    const random = seededRandom(seed)
    const losses = times(120, () => {
      const scores = times(3, () => Math.floor(random() * 200)).sort((a, b) => b - a)
      const heights = [0, ...times(3, () => Math.floor(random() ** 2 * 8) / 8)]
      return scores.map((at, index) => ({ at, rise: heights[index + 1] - heights[index] }))
    })
    const passes = (samples) => test(samples, 0.25, 0.1)
    const failsUnder = (at) => !passes(exactly(losses.map((loss) => heightAt(loss, at - 0.5))))
    const slow = times(200, (index) => 199 - index).find(failsUnder) ?? -Infinity
    found.add(slow)
    expect(scanThreshold(losses, passes)).toBe(slow)
  })
  fc.assert(property, { seed: 1, numRuns: 120 })
  expect(found.size).toBeGreaterThan(30)
})

// Means over 150 simulations made with SciPy, so each side has its own sampling error.
it.each([
  [0.005, 130, [0.119, 0.12, 0.136, 0.093]],
  [0.005, 1000, [0.093, 0.094, 0.089, 0.085]],
  [0.02, 130, [0.117, 0.139, 0.138, 0.102]],
  [0.02, 1000, [0.091, 0.112, 0.091, 0.088]],
  [0.04, 1000, [0.093, 0.135, 0.097, 0.093]],
])('with an imputer that misses %s and %s pairs, bounds a risk of 0.08', (error, n, expected) => {
  const random = seededRandom(n, `${error}`)
  const draw = () => {
    const u = random()
    return { truth: Number(u < 0.08), imputed: Number(u >= error && u < 0.08 + error) }
  }
  const staircase = (rise) => (rise ? [{ at: 1, rise }] : [])
  const runs = times(n > 200 ? 12 : 80, () => {
    const [pairs, others] = [times(n, draw), times(20 * n, () => draw().imputed)]
    const steps = pairs.map(({ truth, imputed }) => ({
      truth: staircase(truth),
      imputed: staircase(imputed),
    }))
    const values = rectified(steps, others.map(staircase), 1).map((each) => heightAt(each, 0))
    const missed = pairs.filter(({ truth, imputed }) => truth > imputed).length
    return [
      bounds.upperBound(
        bounds.binomial,
        pairs.map(({ truth }) => truth),
        0.1,
      ),
      binaryBound([sum(others), 20 * n], [missed, n], 0.1),
      bounds.upperBound(betting(3), values, 0.1),
      bounds.upperBound(bounds.centralLimit, values, 0.1),
    ]
  })
  for (const [column, value] of expected.entries()) {
    expect(Math.abs(mean(runs.map((run) => run[column])) - value)).toBeLessThan(0.01)
  }
})
