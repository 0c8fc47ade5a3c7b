import { expect, it } from 'vitest'
import { pinballProgram } from '../../../src/stats/quantile-regression/program.ts'
import { fitQuantileRegression } from '../../../src/stats/quantile-regression/regression.ts'
import { normal, seededRandom } from '../../../src/stats/random.ts'
import { highsSolver } from './highs.ts'

const random = seededRandom(1)
const features = Array.from({ length: 203 }, () => [1, normal(random), 50 * random()])
const scores = features.map(([, x, z]) => x + z / 25 + normal(random))
const problem = { features, scores, alphas: 0.1 }

it('finds the coefficients that HiGHS finds', () => {
  const expected = highsSolver(pinballProgram(problem))([0, 0, 0]).coefficients
  fitQuantileRegression(problem).coefficients.forEach((coefficient, column) => {
    expect(coefficient).toBeCloseTo(expected[column], 8)
  })
})

it('gives a collinear column no coefficient, and predicts as without it', () => {
  const widened = features.map((row) => [...row, row[1] - 3])
  const fit = fitQuantileRegression({ ...problem, features: widened })
  expect(fit.coefficients[3]).toBe(0)
  expect(fit.predict([1, 2, 3, -1])).toBeCloseTo(
    fitQuantileRegression(problem).predict([1, 2, 3]),
    9,
  )
})

it('has the gradient that finite differences give, in the basis and outside it', () => {
  const [point, step] = [[1, 0.7, 12], 1e-6]
  const fit = fitQuantileRegression(problem)
  const gradient = fit.gradient(point)
  for (const row of [...fit.basis, 0, 1, 2]) {
    const moved = fitQuantileRegression({
      ...problem,
      scores: scores.with(row, scores[row] + step),
    })
    const slope = (moved.predict(point) - fit.predict(point)) / step
    expect(slope).toBeCloseTo(gradient[fit.basis.indexOf(row)] ?? 0, 5)
  }
})

it('counts a row of weight 2 as two rows', () => {
  const weights = scores.map((_, row) => (row < 60 ? 2 : 1))
  const twice = (values) => [...values, ...values.slice(0, 60)]
  const repeated = fitQuantileRegression({
    ...problem,
    features: twice(features),
    scores: twice(scores),
  })
  expect(fitQuantileRegression({ ...problem, weights }).predict([1, 1, 1])).toBeCloseTo(
    repeated.predict([1, 1, 1]),
    9,
  )
})

it('ends at the same fit from any warm start, however stale', () => {
  const expected = fitQuantileRegression(problem).predict([1, 1, 1])
  for (const warmStart of [[5, 6, 7], [5, 5, 5], [-1, 1e6, 0.5], []]) {
    expect(fitQuantileRegression({ ...problem, warmStart }).predict([1, 1, 1])).toBeCloseTo(
      expected,
      9,
    )
  }
})
