import { expect, it } from 'vitest'
import { createRateLimiter } from '../../../src/http/access/keyring.ts'

it("allows a minute's requests at once, refills evenly, and keeps keys apart", () => {
  let now = 0
  const count = createRateLimiter(() => now)
  expect([1, 2, 3, 4].map(() => count('a', 3))).toEqual([0, 0, 0, 20])
  expect(count('b', 3)).toBe(0)
  now = 19_000
  expect(count('a', 3)).toBe(1)
  now = 20_001
  expect([1, 2].map(() => count('a', 3))).toEqual([0, 20])
  now = 3_600_000
  expect([1, 2, 3, 4].map(() => count('a', 3))).toEqual([0, 0, 0, 20])
})
