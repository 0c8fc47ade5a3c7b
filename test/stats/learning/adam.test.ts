import { expect, it } from 'vitest'
import { createAdam } from '../../../src/stats/learning/adam.ts'

it('first steps by its rate whatever the scale, and reaches the bottom of a narrow valley', () => {
  const point = new Float64Array([0, 0])
  const descend = createAdam(point, 0.05)
  const step = () => descend([1000 * (point[0] - 1), 0.01 * (point[1] + 2)])
  step()
  expect(Array.from(point)).toEqual([expect.closeTo(0.05, 5), expect.closeTo(-0.05, 5)])
  for (let count = 0; count < 500; count++) step()
  expect(Array.from(point)).toEqual([expect.closeTo(1, 3), expect.closeTo(-2, 3)])
})
