import { describe, expect, it } from 'vitest'
import { createGate, defineScorer, fit } from '../../src/index.ts'
import { seededRandom } from '../../src/stats/random.ts'
import { mean } from '../../src/stats/summary.ts'
import { estimate } from '../support/trials.ts'

/** Reads the score that a sentence was written with. */
const written = defineScorer({
  name: 'written',
  version: 1,
  score: (claims) => claims.map(({ text }) => Number(/\d+/.exec(text)[0]) / 1e6),
})

/** An answer of sentences that hold `size` facts each. A low score makes them false more often. */
function writeAnswer(random, { sentences = 3, size = 1, errorRate = 0.4 }) {
  let response = ''
  const parts = Array.from({ length: sentences }, () => {
    const score = Math.floor(random() * 1e6)
    const start = response.length
    const isShaky = random() < errorRate * (1 - score / 1e6)
    const facts = Array.from({ length: size }, (_, at) => {
      const text = `Crate ${score} holds ${['figs', 'plums', 'limes'][at]}`
      const span = [response.length, response.length + text.length]
      response += text + (at < size - 1 ? ', and ' : '. ')
      return { text, span, label: !(isShaky && (size === 1 || random() < 0.7)) }
    })
    return { span: [start, response.length - 1], facts }
  })
  return { response: response.trim(), facts: parts.flatMap(({ facts }) => facts), parts }
}

/** How often more than `maxFalse` facts are false and shown, when `review` makes the examples. */
async function simulate(world, review, options = {}) {
  const [rates, fits] = [[], []]
  for (let seed = 0; seed < 25; seed++) {
    const random = seededRandom(seed, 'crates')
    const draw = (length) => Array.from({ length }, () => writeAnswer(random, world))
    const examples = draw(120).map((answer) => ({
      response: answer.response,
      ...review(answer, random),
    }))
    const settings = { scorers: [written], splitter: 'sentences', combine: 'mean', seed }
    const calibration = await fit(examples, { ...settings, ...options })
    fits.push(calibration)
    const gate = createGate({ calibration, plugins: [written] })
    const results = draw(80).map(async ({ response, facts }) => {
      const { text } = await gate.filter({ response })
      const shown = facts.filter((fact) => !fact.label && text.includes(fact.text))
      return Number(shown.length > (options.maxFalse ?? 0))
    })
    rates.push(mean(await Promise.all(results)))
  }
  const { value, margin } = estimate(rates)
  expect(value).toBeLessThan(0.1 + margin)
  return { risk: value, calibration: fits[0] }
}

describe('the guarantee holds of the true facts', () => {
  it('when one sentence holds several false ones, and one is allowed', async () => {
    const reviews = [
      ({ facts }) => ({ claims: facts }),
      ({ facts }) => ({ errors: facts.filter(({ label }) => !label).map(({ span }) => span) }),
    ]
    for (const review of reviews) {
      const { risk, calibration } = await simulate({ size: 3 }, review, { maxFalse: 1 })
      expect(risk).toBeGreaterThan(0.07)
      expect(calibration.guarantee.statement).toContain('labelled as a whole')
    }
  })

  it('when a review labels only a part of some sentences', async () => {
    const review = ({ parts }, random) => ({
      claims: parts.flatMap(({ facts }) => (random() < 0.15 ? facts.slice(0, 1) : facts)),
    })
    const confirmed = ({ parts }) => ({
      claims: parts.flatMap(({ facts }) =>
        facts.some(({ label }) => label) ? facts.filter(({ label }) => label) : facts,
      ),
    })
    await simulate({ size: 2 }, review)
    expect((await simulate({ size: 2 }, confirmed)).risk).toBeGreaterThan(0.07)
  })

  it.each([{ unlabelled: 'ignore' }, { errors: [] }])(
    'when a false claim is reworded, and cannot be found in the text: %j',
    async ({ errors, ...options }) => {
      const review = ({ facts }, random) => ({
        errors,
        claims: facts.map(({ text, label }) => ({
          text: !label && random() < 0.5 ? text.replace('holds', 'has') : text,
          label,
        })),
      })
      const { calibration } = await simulate({}, review, options)
      expect(calibration.notes.join(' ')).toMatch(/could not be found in/)
    },
  )

  it('when a review ticks only what it can confirm', async () => {
    const review = ({ facts }) => ({
      claims: facts.map(({ label, ...fact }) => ({ ...fact, ...(label && { label }) })),
    })
    const { risk, calibration } = await simulate({ sentences: 2, errorRate: 1 }, review)
    expect(risk).toBeGreaterThan(0.07)
    expect(calibration.notes.join(' ')).toMatch(/count as wholly false/)
  })

  it('when the reviewer puts off the hard answers', async () => {
    const review = ({ facts }, random) =>
      facts.some(({ label }) => !label) && random() < 0.6
        ? { putOff: true, claims: facts.map(({ text, span }) => ({ text, span })) }
        : { claims: facts }
    const { calibration } = await simulate({}, review)
    expect(calibration.notes.join(' ')).toMatch(/put off/)
  })
})

it('says so when answers with no labels were left out', async () => {
  const random = seededRandom(1)
  const answers = Array.from({ length: 60 }, () => writeAnswer(random, {}))
  const examples = answers.map(({ response, facts }, at) => ({
    response,
    ...(at < 40 && { claims: facts }),
  }))
  const statementOn = async (set) => (await fit(set, { scorers: [written] })).guarantee.statement
  expect(await statementOn(examples)).toMatch(/20 examples had no labels.*no worse than the rest/)
  expect(await statementOn(examples.slice(0, 40))).not.toContain('no labels')
})

it('finds a false claim wherever its text stands', async () => {
  const examples = Array.from({ length: 20 }, (_, at) => ({
    response: `Crate ${at + 1} is gold. Crate 900000 is gold.`,
    claims: [{ text: 'is gold', label: false }],
  }))
  const options = { scorers: [written], splitter: 'sentences', unlabelled: 'ignore' }
  expect((await fit(examples, options)).rule.threshold).toBeGreaterThan(0.89)
})

it.each([
  ['an empty span', 'sentences', { claims: [{ text: 'is lead', span: [0, 0], label: false }] }],
  ['marks alone', 'given', { errors: [[0, 5]], claims: [{ text: 'Crate 900000 is lead' }] }],
])('loses no error that has %s', async (_, splitter, review) => {
  const examples = Array.from({ length: 20 }, (_, id) => ({
    id,
    response: 'Crate 900000 is gold.',
    ...review,
  }))
  const options = { scorers: [written], splitter, unlabelled: 'ignore' }
  expect((await fit(examples, options)).rule.threshold).toBeGreaterThan(0.89)
})
