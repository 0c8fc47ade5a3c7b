import type { Rated } from '../../core/answer.ts'

/** Under a score of 0, however its tie was broken. */
const UNDER_ZERO = -(2 ** -10)

/**
 * A finite stand-in for the conformity of an answer that succeeds unfiltered, under the score of
 * every claim. Raising a conformity to any fixed floor is safe, so this one is a power of two: one
 * more example almost never moves it.
 */
export function floorUnder(answers: readonly Pick<Rated, 'scores'>[]): number {
  let floor = UNDER_ZERO
  for (const { scores } of answers) {
    for (const score of scores) while (score <= floor) floor *= 2
  }
  return floor
}
