import { expect, it } from 'vitest'
import {
  betOnExcess,
  betOnShift,
  FRESH_WEALTH,
  rejects,
  startShiftTest,
} from '../../../src/stats/online/sequential.ts'
import { type Random, seededRandom } from '../../../src/stats/random.ts'

const DELTA = 0.05

/** The round at which the test first rejects, read after every one, or ∞. */
function excessFound(rateAt: (round: number) => number, rounds: number, random: Random) {
  let wealth = FRESH_WEALTH
  for (let round = 1; round <= rounds; round++) {
    wealth = betOnExcess(wealth, Number(random() < rateAt(round)), 0.1)
    if (rejects(wealth, DELTA)) return round
  }
  return Infinity
}

function shiftFound(draw: (round: number) => number, rounds: number, random: Random) {
  let test = startShiftTest(Array.from({ length: 100 }, () => draw(0)))
  for (let round = 1; round <= rounds; round++) {
    test = betOnShift(test, draw(round), random())
    if (rejects(test.wealth, DELTA)) return round
  }
  return Infinity
}

const times = (runs: number, run: () => number) => Array.from({ length: runs }, run)

it('rarely finds an excess at the very rate allowed, however often it looks', () => {
  const random = seededRandom(1)
  const found = times(500, () => excessFound(() => 0.1, 1000, random)).filter(Number.isFinite)
  expect(found.length).toBeLessThanOrEqual(500 * DELTA)
})

it('finds an excess soon, even after a long calm', () => {
  const random = seededRandom(2)
  for (const calm of [0, 5000]) {
    const rateAt = (round: number) => (round > calm ? 0.4 : 0.05)
    const found = times(20, () => excessFound(rateAt, calm + 150, random))
    expect(found.every((round) => round > calm && round < Infinity)).toBe(true)
  }
})

it('rarely finds a shift in values that are exchangeable and full of ties', () => {
  const random = seededRandom(3)
  const draw = () => Math.floor(4 * random() ** 3)
  const found = times(200, () => shiftFound(draw, 300, random)).filter(Number.isFinite)
  expect(found.length).toBeLessThanOrEqual(200 * DELTA)
})

it.each([-0.3, 0.3])('finds a shift of %f from the reference', (shift) => {
  const random = seededRandom(4)
  const draw = (round: number) => random() + (round > 0 ? shift : 0)
  expect(Math.max(...times(10, () => shiftFound(draw, 150, random)))).toBeLessThan(Infinity)
})
