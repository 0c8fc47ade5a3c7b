import { beforeAll, expect, it } from 'vitest'
import { compare, fit } from '../../../src/index.ts'
import { seededRandom } from '../../../src/stats/random.ts'
import { judgedOnly, simulatedExamples } from '../../support/simulate.ts'
import { shareOf } from '../../support/trials.ts'

/** Adds two scores that know nothing, and so are exactly as good as each other. */
function withNoise(count, seed) {
  const random = seededRandom(seed, 'noise')
  return simulatedExamples(count, seed).map((example) => ({
    ...example,
    claims: example.claims.map((claim) => ({
      ...claim,
      scores: { ...claim.scores, a: random(), b: random() },
    })),
  }))
}

const fitted = {}
beforeAll(async () => {
  for (const name of ['s', 'a', 'b']) {
    fitted[name] = await fit(withNoise(300, 1), { scorers: `given:${name}`, combine: 'mean' })
  }
  fitted.b.rule = fitted.a.rule
})

it('finds the better score, whichever comes first', async () => {
  const fresh = withNoise(100, 2)
  expect(await compare([fitted.s, fitted.a], fresh)).toMatchObject({
    winner: 'first',
    errorRate: 0.05,
    notes: [],
  })
  expect((await compare([fitted.a, fitted.s], fresh)).winner).toBe('second')
  expect(await compare([fitted.s, fitted.s], fresh)).toMatchObject({
    winner: null,
    people: { ties: 100 },
  })
})

it('names a wrong winner no more often than it says, though the judge favours one', async () => {
  const biased = judgedOnly(withNoise(60, 3)).map((example) => ({
    ...example,
    claims: example.claims.map((claim) => ({ ...claim, judge: true, scores: { a: 1, b: 0 } })),
  }))
  const results = []
  for (let seed = 10; seed < 110; seed++) {
    results.push(await compare([fitted.a, fitted.b], [...withNoise(30, seed), ...biased]))
  }
  expect(results[0]).toMatchObject({ errorRate: 0.07, judge: { wins: 60 } })
  expect(shareOf(results, ({ winner }) => winner !== null)).toBeLessThanOrEqual(0.07)
})

it('warns of examples that were fitted on, and of unequal promises', async () => {
  const bolder = await fit(withNoise(300, 1), { scorers: 'given:s', combine: 'mean', alpha: 0.3 })
  const { notes, winner } = await compare([fitted.s, bolder], withNoise(300, 1), { by: 'safety' })
  expect(winner).toBe('first')
  expect(notes.join()).toMatch(
    /different guarantees \(90% and 70%\).*fitted on these very examples/,
  )
})
