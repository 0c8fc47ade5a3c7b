import { expect, it } from 'vitest'
import { conformalQuantile, conformalRank, fewestForQuantile } from '../../src/stats/conformal.ts'
import { binomialCdf, binomialInterval, normalQuantile } from '../../src/stats/distributions.ts'

it('ranks by exact arithmetic, on every boundary', () => {
  for (let percent = 1; percent < 100; percent++) {
    for (let n = 1; n <= 400; n++) {
      const exact = Math.floor(((n + 1) * (100 - percent) + 99) / 100)
      if (conformalRank(n, percent / 100) !== exact) expect.fail(`n ${n}, alpha ${percent}%`)
    }
  }
})

it.each([
  [0.1, undefined, 9],
  [0.05, undefined, 19],
  [0.3, undefined, 3],
  [0.1, 0.1, 22],
  [0.05, 0.05, 59],
])('at alpha %s and delta %s, needs %s values', (alpha, delta, needed) => {
  const values = (n) => Array.from({ length: n }, (_, index) => index)
  expect(fewestForQuantile(alpha, delta)).toBe(needed)
  expect(conformalQuantile(values(needed), alpha, delta)).toBe(needed - 1)
  expect(conformalQuantile(values(needed - 1), alpha, delta)).toBe(Infinity)
})

it('agrees with closed forms and published tables', () => {
  expect(binomialCdf(2, 10, 0.5)).toBeCloseTo(56 / 1024, 12)
  expect(binomialCdf(8, 10, 0.5)).toBeCloseTo(1013 / 1024, 12)
  expect(normalQuantile(0.975)).toBeCloseTo(1.959964, 6)
  const [low, high] = binomialInterval(0, 10)
  expect(low).toBeCloseTo(0, 9)
  expect(high).toBeCloseTo(1 - 0.025 ** 0.1, 9)
})

it('refuses a level in place of a risk', () => {
  expect(() => conformalQuantile([1, 2, 3], 90)).toThrow(/between 0 and 1/)
})
