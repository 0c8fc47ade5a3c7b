import { fit } from '../../src/library.ts'
import { type Random, seededRandom } from '../../src/stats/random.ts'

/** Answers with given scores. `boldness` raises the scores of false claims, as a new model might. */
export function drifting(length: number, random: Random, boldness = 0) {
  return Array.from({ length }, () => ({
    claims: Array.from({ length: 3 }, () => {
      const label = random() > 0.2
      const score = label ? 0.4 + 0.6 * random() : 0.6 * random() + boldness
      return { text: `Claim ${random()}.`, label, scores: { s: score } }
    }),
  }))
}

export const fitDrifting = (seed = 0, options = {}, size = 100) =>
  fit(drifting(size, seededRandom(seed, 'fit')), { combine: 'mean', seed, ...options })
