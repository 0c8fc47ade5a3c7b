import { expect, it } from 'vitest'
import { greedyWeakSet } from '../../src/stats/weak-labels.ts'

it("gives the greedy sets of the paper's example", () => {
  const sets = [[1, 2], [1, 3], [2], [3], [1]]
  const chances = [0.3, 0.25, 0.2, 0.15, 0.1]
  const distribution = sets.map((labels, index) => ({ labels, probability: chances[index] }))
  expect(greedyWeakSet(distribution, 0.9, 0.333)).toEqual([1, 2, 3])
  expect(greedyWeakSet(distribution, 0.9, 0.334)).toEqual([1, 2])
})
