import { fitOptionsSchema } from '../../../src/catalog.ts'
import type { Observed } from '../../../src/core/answer.ts'
import { atMostFalse } from '../../../src/core/loss.ts'
import type { LearningTask } from '../../../src/fitting/learning/training.ts'
import type { FitOptionsInput } from '../../../src/library.ts'
import { sigmoid } from '../../../src/stats/learning/logistic.ts'
import { normal, seededRandom } from '../../../src/stats/random.ts'

export const SCORERS = ['good', 'fair', 'noise']

/**
 * Answers of 1 to 8 claims with three scores, one of them useless. In the group "hard", the
 * log-odds of every claim are lower by `groupGap`, which no score shows.
 */
export function worldExamples(count: number, seed: number, groupGap = 0) {
  const random = seededRandom(seed, 'world')
  return Array.from({ length: count }, (_, index) => {
    const group = random() < 0.5 ? 'easy' : 'hard'
    const claims = Array.from({ length: 1 + Math.floor(8 * random()) }, () => {
      const scores = { good: normal(random), fair: normal(random), noise: 2 * normal(random) }
      const chance = sigmoid(
        2.5 + 2 * scores.good + 0.7 * scores.fair - (group === 'hard' ? groupGap : 0),
      )
      return { text: 'Quokkas hum.', label: random() < chance, scores, chance }
    })
    return { id: `${seed}-${index}`, prompt: `Riddle ${seed}-${index}`, group, claims }
  })
}

export function worldAnswers(count: number, seed: number, groupGap = 0): Observed[] {
  return worldExamples(count, seed, groupGap).map((example, index) => ({
    ...example,
    context: '',
    response: '',
    hash: index,
    cluster: index,
    signals: Object.fromEntries(
      SCORERS.map((name) => [`given:${name}`, example.claims.map(({ scores }) => [scores[name]])]),
    ),
  }))
}

export function taskOf(
  training: Observed[],
  settings: FitOptionsInput = {},
  scorers = SCORERS,
): LearningTask {
  const options = fitOptionsSchema.parse(settings)
  return {
    training,
    scorers: scorers.map((name) => ({ name: `given:${name}`, signals: [name] })),
    options,
    criterion: atMostFalse(options.maxFalse),
    random: seededRandom(1),
    report: () => {},
  }
}
