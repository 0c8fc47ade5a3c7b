import { describe, expect, it } from 'vitest'
import { binomialCdf, binomialPmf } from '../../../src/stats/distributions.ts'
import { betting, rescaled } from '../../../src/stats/risk/betting.ts'
import * as bounds from '../../../src/stats/risk/bounds.ts'
import { exactly } from '../../../src/stats/risk/envelope.ts'
import { binaryBound, powerTuning } from '../../../src/stats/risk/prediction-powered.ts'

const { fewestToCertify, upperBound } = bounds
const from1 = (n, at) => Array.from({ length: n }, (_, index) => at(index + 1))
const rare = (n) => from1(n, (i) => Number(i % 20 === 0))
const even = (n) => from1(n, (i) => 0.025 * ((i - 1) % 5))

describe('upper bounds at delta 0.1, against values computed with SciPy', () => {
  it.each([
    ['Hoeffding', bounds.hoeffding, [0.157298, 0.083931, 0.157298, 0.083931]],
    ['Hoeffding–Bentkus', bounds.hoeffdingBentkus, [0.107031, 0.064014, 0.107031, 0.064014]],
    ['binomial', bounds.binomial, [0.090771, 0.060025]],
    ['betting', betting(), [0.123263, 0.067391, 0.074406, 0.052966]],
    ['Bernstein', bounds.empiricalBernstein, [0.174223, 0.073875, 0.129304, 0.059735]],
    ['normal', bounds.centralLimit, [0.078071, 0.058837, 0.054554, 0.051434]],
    ['Pinelis–Utev', bounds.pinelisUtev(Math.sqrt(19)), [0.236831, 0.070196]],
  ])('%s', (_name, test, expected) => {
    const samples = [rare(100), rare(1000), even(100), even(1000)]
    for (const [index, value] of expected.entries()) {
      expect(upperBound(test, samples[index], 0.1)).toBeCloseTo(value, 6)
    }
  })

  it('Pinelis–Utev, with little variation', () => {
    expect(upperBound(bounds.pinelisUtev(1), even(100), 0.1)).toBeCloseTo(0.070196, 6)
    expect(upperBound(bounds.pinelisUtev(1), even(1000), 0.1)).toBeCloseTo(0.055213, 6)
  })
})

it.each([
  [0.1, 0.1, 22, 25, 116],
  [0.1, 0.05, 29, 32, 150],
  [0.05, 0.1, 45, 48, 461],
  [0.05, 0.05, 59, 63, 600],
  [0.01, 0.05, 299, 308, 14_979],
])('certifies alpha %s at delta %s from %s, %s or %s zeros', (alpha, delta, exact, bet, loose) => {
  const tests = [bounds.binomial, bounds.hoeffdingBentkus, betting(), bounds.hoeffding]
  expect(tests.map((test) => fewestToCertify(test, alpha, delta))).toEqual([
    exact,
    exact,
    bet,
    loose,
  ])
})

it.each([
  [1000, 0.1, 1.13],
  [3162, 0.01, 1.25],
  [10_000, 0.001, 1.54],
])('with %s binary losses of mean %s, has a median bound %s times that', (n, risk, ratio) => {
  const median = from1(n, (i) => i).find((x) => binomialCdf(x, n, risk) >= 0.5)
  const losses = from1(n, (i) => Number(i <= median))
  expect(upperBound(bounds.binomial, losses, 0.1) / risk).toBeCloseTo(ratio, 2)
})

it.each([
  [0.1, 0.883],
  [0.01, 0.634],
  [0.001, 0.095],
])('with 100 binary losses of mean %s, the normal bound covers only %s', (risk, coverage) => {
  let covered = 0
  for (let x = 0; x <= 100; x++) {
    const losses = exactly(from1(100, (i) => Number(i <= x)))
    if (!bounds.centralLimit(losses, risk, 0.1)) covered += binomialPmf(x, 100, risk)
  }
  expect(covered).toBeCloseTo(coverage, 3)
})

it('is misled by sorted losses when it bets', () => {
  expect(upperBound(betting(), rare(1000).sort(), 0.1)).toBeCloseTo(0.0025, 4)
})

describe('with imputed losses', () => {
  it('adds the bounds on imputed and on missed failures', () => {
    expect(binaryBound([400, 5000], [2, 130], 0.1)).toBeCloseTo(0.13091, 6)
  })

  it('bounds rectified values, which lie in [-1, 2]', () => {
    const values = from1(200, (i) => 0.08 + Number(i % 50 === 0) - Number(i % 100 === 25))
    expect(upperBound(betting(3), values, 0.1)).toBeCloseTo(0.124504, 6)
    expect(upperBound(rescaled(betting(), -1, 2), values, 0.1)).toBeCloseTo(0.125236, 6)
    expect(upperBound(bounds.centralLimit, values, 0.1)).toBeCloseTo(0.105709, 6)
    expect(fewestToCertify(betting(3), 0.1, 0.1)).toBe(71)
  })

  it('leans on an imputer as far as it is right', () => {
    const weight = (imputed) =>
      powerTuning(
        [0, 1, 0, 1].map((truth, index) => ({ truth, imputed: imputed[index] })),
        0.25,
      )
    expect(weight([0, 1, 0, 1])).toBeCloseTo(0.8, 12)
    expect([weight([0, 0, 1, 1]), weight([1, 0, 1, 0]), weight([1, 1, 1, 1])]).toEqual([0, 0, 0])
  })
})
