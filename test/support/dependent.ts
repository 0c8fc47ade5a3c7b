// Worlds whose answers depend on each other, and whose truth is known.
import type { Example } from '../../src/core/example.ts'
import { seededRandom } from '../../src/stats/random.ts'
import { mean, sum } from '../../src/stats/summary.ts'
import { simulatedExamples, trueCoverage } from './simulate.ts'

export const TURNS = 10

/** A conversation is easy or hard throughout, and errors grow likelier with each turn. */
const DIFFICULTIES = [0.05, 0.25]
const errorRateAt = (difficulty: number, turn: number) => difficulty * (1 + turn / 5)

export function simulatedConversations(count: number, seed: number, turns = TURNS): Example[] {
  const random = seededRandom(seed, 'conversations')
  return Array.from({ length: count }, (_, index) => {
    const difficulty = DIFFICULTIES[Math.floor(2 * random())]
    return Array.from({ length: turns }, (_turn, turn) =>
      simulatedExamples(1, Math.floor(random() * 2 ** 31), {
        errorRate: errorRateAt(difficulty, turn),
        fields: { conversation: `c${seed}-${index}`, turn },
      }),
    ).flat()
  }).flat()
}

/** The true chance that no turn fails, or at most one, under a threshold for each turn. */
export function conversationCoverage(thresholds: number[], maxBadTurns: 0 | 1 = 0): number {
  const chances = DIFFICULTIES.map((difficulty) => {
    const clean = thresholds.map((threshold, turn) =>
      trueCoverage(threshold, { errorRate: errorRateAt(difficulty, turn) }),
    )
    const all = clean.reduce((product, each) => product * each)
    return all * (1 + maxBadTurns * sum(clean.map((each) => (1 - each) / each)))
  })
  return mean(chances)
}

/** Answers on the last quarter of the topics are far more often wrong. */
export const errorRateOf = (topic: number) => (topic > 0.75 ? 0.9 : 0.05)

/** The feature `topic` is uniform on (0, 1), and `noise` means nothing. */
export function simulatedTopics(count: number, seed: number): Example[] {
  const random = seededRandom(seed, 'topics')
  return Array.from({ length: count }, () => {
    const features = { topic: random(), noise: random() }
    return simulatedExamples(1, Math.floor(random() * 2 ** 31), {
      errorRate: errorRateOf(features.topic),
      fields: { features },
    })
  }).flat()
}

/** An answer for traffic, with one claim. */
export const probe = (fields: Partial<Example> = {}): Example => ({
  claims: [{ text: 'A claim.', scores: { s: 0.999 } }],
  ...fields,
})
