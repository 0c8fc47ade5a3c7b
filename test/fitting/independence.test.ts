import { expect, it } from 'vitest'
import { readThreshold } from '../../src/core/threshold.ts'
import { fit } from '../../src/index.ts'
import { seededRandom } from '../../src/stats/random.ts'
import { simulatedExamples, trueCoverage } from '../support/simulate.ts'
import { fitMany, shareOf } from '../support/trials.ts'

const FITS = 150
/** Delta, and two and a half standard errors. */
const MOST_UNLUCKY = 0.05 + 2.5 * Math.sqrt((0.05 * 0.95) / FITS)
const WORLD = { claims: 2, errorRate: 0.8 }

/** Each of `size` answers comes `times` times, with the fields that `vary` gives it. */
const repeated = (size, times, vary) => (seed) =>
  simulatedExamples(size, seed, WORLD).flatMap((example, at) =>
    Array.from({ length: times }, (_, copy) => ({
      ...example,
      id: `${example.id}-${copy}`,
      ...vary(at, copy),
    })),
  )

it.each([
  ['30 questions recur', repeated(30, 8, (_, copy) => ({ model: `m${copy}` }))],
  [
    'six answers share a source',
    repeated(40, 6, (at, copy) => ({ prompt: `${at} ${copy}`, context: `Source ${at}` })),
  ],
  [
    'four answers share a user',
    repeated(40, 4, (at, copy) => ({ prompt: `${at} ${copy}`, user: `u${at}` })),
  ],
  ['a set is given twice', repeated(100, 2, () => ({ prompt: undefined }))],
  [
    'it is given twice with no ids',
    repeated(100, 2, (at) => ({ id: undefined, prompt: `Task ${at % 3}` })),
  ],
])('the confidence holds when %s', async (_, draw) => {
  const fits = await fitMany(FITS, draw, { delta: 0.05 })
  const isUnlucky = ({ threshold }) => trueCoverage(threshold, WORLD) < 0.9
  expect(shareOf(fits, isUnlucky)).toBeLessThan(MOST_UNLUCKY)
  expect(fits[0].guarantee.statement).toMatch(/confidence counts the \d+ as \d+/)
})

it('a hard question that is often asked keeps its weight', async () => {
  const hard = { claims: 2, errorRate: 1 }
  const easy = { claims: 2, errorRate: 0.1 }
  const draw = (seed) => {
    const random = seededRandom(seed, 'popular')
    const popular = simulatedExamples(150, seed, hard).map((example) => ({
      ...example,
      prompt: `Popular ${Math.floor(random() * 20)}`,
    }))
    return [...popular, ...simulatedExamples(150, -1 - seed, easy)]
  }
  const fits = await fitMany(30, draw, { delta: 0.05 })
  const coverage = (threshold) =>
    (trueCoverage(threshold, hard) + trueCoverage(threshold, easy)) / 2
  expect(shareOf(fits, ({ threshold }) => coverage(threshold) < 0.9)).toBeLessThan(0.15)
})

it('learns no score from questions that the confidence needs', async () => {
  const { provenance, rule } = await fit(repeated(30, 10, () => ({}))(1), { delta: 0.05 })
  expect(provenance).toMatchObject({ training: 0, units: 30 })
  expect(readThreshold(rule.threshold)).toBeLessThan(1)
})

it.each([{ delta: 0.05 }, { method: 'rcps' }])('refuses too few of them: %j', async (options) => {
  await expect(fit(repeated(21, 8, () => ({}))(1), options)).rejects.toThrow(
    /independent examples.* there are 21/s,
  )
})

it('says so when the examples come from a few sources', async () => {
  const examples = simulatedExamples(100, 1).map((each, at) => ({ ...each, context: `${at % 4}` }))
  const { guarantee, provenance } = await fit(examples, { delta: 0.05, combine: 'mean' })
  expect(provenance.units).toBe(100)
  expect(guarantee.statement).toContain('the same few')
})
