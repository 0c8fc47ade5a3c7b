import { describe, expect, it } from 'vitest'
import { createStanding } from '../../../src/core/score/evidence.ts'
import { loadScore } from '../../../src/core/score/model.ts'
import { learnScore } from '../../../src/fitting/learning/learn.ts'
import { seededRandom } from '../../../src/stats/random.ts'
import { taskOf } from './world.ts'

const SCORER = {
  name: 'model',
  signals: ['model', 'contradiction', 'copy'],
  directions: { contradiction: 'contradicts', copy: 'confirms' },
}
const SHORT = 'Bees hum.'
const LONG = `Bees hum${', and go on humming'.repeat(8)}.`

function answerOf(rows: number[][], text: string, labels: boolean[] = []) {
  const claims = rows.map((_, index) => ({ text, label: labels[index] }))
  return { prompt: '', context: '', response: '', hash: 0, claims, signals: { model: rows } }
}

/** The trap: a short claim that stands alone is always true, whatever its scorer says of it. */
function learnFromTrap(settings, truthOf = (support) => 0.5 + 0.45 * support) {
  const random = seededRandom(4)
  const training = Array.from({ length: 300 }, (_, index) => {
    const isShort = index % 2 === 0
    const rows = Array.from({ length: isShort ? 1 : 8 }, () => [random(), 0.3 * random(), 0])
    const labels = rows.map(([support]) => isShort || random() < truthOf(support))
    return { ...answerOf(rows, isShort ? SHORT : LONG, labels), cluster: index }
  })
  const score = loadScore(learnScore({ ...taskOf(training, settings), scorers: [SCORER] }))
  const sorted = training.flatMap((answer) => score(answer)).sort((a, b) => a - b)
  return { score, sorted }
}

describe.each([
  { combine: 'logistic' },
  { combine: 'logistic', streaming: true },
  { combine: 'logistic', rule: 'product' },
  { combine: 'logistic', maxFalse: 1 },
  { combine: 'boosted' },
])('the score learned with %j', (settings) => {
  const { score, sorted } = learnFromTrap(settings)

  it('puts a contradicted claim under all others, however short, early and alone', () => {
    const [contradicted] = score(answerOf([[1, 0.6, 1]], SHORT))
    expect(contradicted).toBeLessThan(sorted[0])
  })

  it('puts a copy over all others, even last in a long and unsupported answer', () => {
    const rows = [...Array.from({ length: 30 }, () => [0, 0, 0]), [1, 0, 1]]
    expect(score(answerOf(rows, LONG))[30]).toBeGreaterThan(sorted[sorted.length - 1])
  })

  it('keeps a claim with next to no support among the lowest, though short and alone', () => {
    const [unsupported] = score(answerOf([[0.02, 0.15, 0]], SHORT))
    expect(unsupported).toBeLessThan(sorted[Math.floor(0.2 * sorted.length)])
  })

  it("never lowers a claim's score for more support, even if the labels say so", () => {
    const perverse = learnFromTrap(settings, (support) => 0.95 - 0.6 * support)
    const random = seededRandom(5)
    for (const scoreClaims of [score, perverse.score]) {
      for (let trial = 0; trial < 20; trial++) {
        const others = Array.from({ length: trial % 6 }, () => [random(), 0.3 * random(), 0])
        const scores = Array.from({ length: 21 }, (_, step) =>
          scoreClaims(answerOf([...others, [step / 20, 0.1, 0]], LONG)).at(-1),
        )
        for (let step = 1; step < scores.length; step++) {
          expect(scores[step]).toBeGreaterThanOrEqual(scores[step - 1] - 1e-12)
        }
      }
    }
  })
})

it('lets a signal that clears set a contradiction aside, and confirm nothing', () => {
  const directions = ['supports', 'contradicts', 'confirms', 'clears']
  const findStanding = createStanding({ scorers: [{ name: 'model', directions }] })
  const rows = [
    [0, 1, 0, 0],
    [0, 1, 0, 1],
    [0, 1, 1, 1],
    [0, 0, 0, 1],
  ]
  const standings = rows.map((_, claim) => findStanding(answerOf(rows, SHORT), claim))
  expect(standings).toEqual(['contradicted', 'open', 'open', 'open'])
})
