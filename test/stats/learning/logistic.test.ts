import { describe, expect, it } from 'vitest'
import {
  crossValidate,
  fitLogistic,
  logLoss,
  sigmoid,
} from '../../../src/stats/learning/logistic.ts'
import { matrixOf, multiply } from '../../../src/stats/learning/matrix.ts'
import { normal, seededRandom } from '../../../src/stats/random.ts'

const TRUTH = [0.5, 1.5, -1]
const flat = (penalty: number) => ({
  penalties: TRUTH.map(() => penalty),
  means: TRUTH.map(() => 0),
})

function sample(count: number) {
  const random = seededRandom(1)
  const rows = Array.from({ length: count }, () => [1, normal(random), normal(random)])
  const features = matrixOf(rows)
  const labels = Array.from(multiply(features, TRUTH), (logit) => Number(random() < sigmoid(logit)))
  return { rows, features, labels }
}

describe('fitLogistic', () => {
  it('recovers the coefficients that made the data, even from a far start', () => {
    const fitted = fitLogistic(sample(10_001), flat(0.01), [-9, -9, 9])
    for (const [column, truth] of TRUTH.entries())
      expect(Math.abs(fitted[column] - truth)).toBeLessThan(0.08)
  })

  it('stays at the prior under a heavy penalty', () => {
    const fitted = fitLogistic(
      sample(100),
      { penalties: [1e9, 1e9, 1e9], means: [3, 2, 1] },
      [0, 0, 0],
    )
    expect(Array.from(fitted, (weight) => weight.toFixed(3))).toEqual(['3.000', '2.000', '1.000'])
  })

  it('stays finite when the labels can be separated and two columns are the same', () => {
    const features = matrixOf([-2, -1, 1, 2].map((x) => [1, x, x]))
    const [, first, second] = fitLogistic({ features, labels: [0, 0, 1, 1] }, flat(0.01))
    expect(first).toBeGreaterThan(0.5)
    expect(second).toBeCloseTo(first, 6)
  })
})

describe('crossValidate', () => {
  it('comes close to fitting again without each fold, under another prior too', () => {
    const data = sample(400)
    const folds = data.labels.map((_, row) => row % 4)
    const whole = fitLogistic(data, flat(1))
    const heldOut = crossValidate(data, whole, folds)(flat(3))
    const kept = <Item>(items: Item[]) => items.filter((_, row) => folds[row] !== 2)
    const refitted = fitLogistic(
      { features: matrixOf(kept(data.rows)), labels: kept(data.labels) },
      flat(3),
    )
    const exact = multiply(data.features, refitted)
    const gapOf = (logits: Float64Array) =>
      Math.max(...folds.map((fold, row) => (fold === 2 ? Math.abs(logits[row] - exact[row]) : 0)))
    expect(gapOf(heldOut)).toBeLessThan(gapOf(multiply(data.features, whole)) / 4)
  })
})

it('gives a finite loss for a confident mistake', () => {
  expect(logLoss([-1000, 0], [1, 0])).toBeCloseTo(1000 + Math.LN2)
})
