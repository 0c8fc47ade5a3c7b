import { expect, it } from 'vitest'
import { isotonic } from '../../../src/stats/learning/isotonic.ts'

it('pools each fall with as much before it as it takes', () => {
  expect(isotonic([1, 4, 5, 0, 7])).toEqual([1, 3, 3, 3, 7])
  expect(isotonic([])).toEqual([])
})
