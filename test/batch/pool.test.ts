import { setImmediate as turn } from 'node:timers/promises'
import { expect, it } from 'vitest'
import { inOrder } from '../../src/batch/pool.ts'

async function* upTo(count: number, failure?: Error) {
  for (let index = 0; index < count; index++) yield index
  if (failure) throw failure
}

it('gives results in order, with no more under way than its window', async () => {
  let [underWay, most] = [0, 0]
  async function work(index: number) {
    most = Math.max(most, ++underWay)
    for (let wait = 0; wait < (20 - index) % 7; wait++) await turn()
    underWay--
    return index * 2
  }
  const results = []
  for await (const result of inOrder(upTo(20), work, 4)) results.push(result)
  expect(results).toEqual(Array.from({ length: 20 }, (_, index) => index * 2))
  expect(most).toBe(4)
})

it("gives what came before the source's failure, and then the failure", async () => {
  const results = []
  const run = async () => {
    for await (const index of inOrder(upTo(3, new Error('cut')), (each) => turn(each), 9)) {
      results.push(index)
    }
  }
  await expect(run()).rejects.toThrow('cut')
  expect(results).toEqual([0, 1, 2])
})
