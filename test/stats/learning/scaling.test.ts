import { expect, it } from 'vitest'
import { matrixOf } from '../../../src/stats/learning/matrix.ts'
import { rankCurveOf, rankOf, scalingOf, standardise } from '../../../src/stats/learning/scaling.ts'

it('standardises, ignores a column that never varied, and clips a wild value', () => {
  const scaling = scalingOf(
    matrixOf([
      [1, 0.1],
      [3, 0.1],
    ]),
  )
  const { values } = standardise(
    matrixOf([
      [3, 7],
      [-1e9, 0.1],
    ]),
    scaling,
  )
  expect(Array.from(values)).toEqual([1, 0, -6, 0])
})

it('gives ties the middle of their ranks, and runs straight between the values seen', () => {
  const curve = rankCurveOf([1, 0, 1, 1])
  expect([-5, 0, 0.5, 1, 5].map((value) => rankOf(curve, value))).toEqual([
    0.125, 0.125, 0.375, 0.625, 0.625,
  ])
})
