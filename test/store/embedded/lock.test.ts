import { join } from 'node:path'
import { expect, it } from 'vitest'
import { tryLock } from '../../../src/store/embedded/lock.ts'
import { scratchFolder } from '../../support/cli.ts'

it.each([1, 200])('has one holder at a time, in a folder named with %i letters', async (length) => {
  const folder = join(scratchFolder(), 'x'.repeat(length))
  let holders = 0
  async function takeTurn(): Promise<number> {
    const attempt = await tryLock(folder)
    if ('rivals' in attempt) {
      for (const socket of attempt.rivals) socket.destroy()
      await new Promise((resolve) => setTimeout(resolve, 30 * Math.random()))
      return takeTurn()
    }
    holders++
    await new Promise((resolve) => setTimeout(resolve, 5))
    const together = holders--
    await attempt.lock.release()
    return together
  }
  expect(await Promise.all([1, 2, 3, 4, 5].map(takeTurn))).toEqual([1, 1, 1, 1, 1])
})
