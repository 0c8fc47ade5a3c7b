import { describe, expect, it } from 'vitest'
import { createGate, evaluate, fit, parseCalibration } from '../../src/index.ts'
import { hasPublicSets, publicSet } from '../support/data.ts'
import { simulatedExamples } from '../support/simulate.ts'

const examples = simulatedExamples(40, 1)
const notesOf = async (set, options = {}) => (await fit(set, options)).notes.join('\n')

it('gives the same plain JSON for the same fit, with no example text', async () => {
  const calibration = await fit(examples)
  expect(JSON.parse(JSON.stringify(await fit(examples)))).toEqual(calibration)
  expect((await fit(examples, { seed: 1 })).id).not.toBe(calibration.id)
  expect(JSON.stringify(calibration)).not.toMatch(/Question|Claim \d/)
})

it('writes an infinite threshold as a word, and warns when no claim is false', async () => {
  const calibration = await fit(simulatedExamples(20, 1, { errorRate: 0 }))
  expect(calibration.rule).toEqual({ threshold: '-inf' })
  expect(calibration.notes.join()).toMatch(/No claim is labelled false/)
})

it('counts a repeated example once', async () => {
  const twice = await fit([...examples, ...examples])
  expect(twice.provenance.examples).toBe(40)
  expect(twice.notes.join()).toMatch(/40 exact duplicates/)
})

it('takes no comfort from answers that have no claim', async () => {
  const claimless = [...Array(200).keys()].map((index) => ({ id: `empty${index}`, claims: [] }))
  const options = { scorers: 'given:s', combine: 'mean' }
  const [alone, mixed] = [
    await fit(examples, options),
    await fit([...examples, ...claimless], options),
  ]
  expect(mixed.rule).toEqual(alone.rule)
  expect(mixed.notes.join()).toMatch(/200 examples with no claim/)
  await expect(fit([...examples.slice(0, 8), ...claimless], options)).rejects.toThrow(/at least 9/)
})

it('calibrates on every one of a few system prompts', async () => {
  const tasks = [0.9, 0.05, 0.05].flatMap((errorRate, task) =>
    simulatedExamples(100, task, { errorRate, fields: { context: `Task ${task}` } }),
  )
  for (const seed of [0, 1, 2, 3, 4, 5]) {
    const calibration = await fit(tasks, { seed })
    const gate = createGate({ calibration })
    const verdicts = await Promise.all(tasks.map((each) => gate.filter(each)))
    const failing = verdicts.filter(({ claims }, at) =>
      claims.some(({ kept }, index) => kept && !tasks[at].claims[index].label),
    )
    expect(calibration.provenance.training).toBeGreaterThan(100)
    expect(failing.length / tasks.length).toBeLessThan(0.17)
  }
})

it('weighs a sentence by its error that has no type, whatever the type of another', async () => {
  const answerWith = (errorTypes) => (_, index) => ({
    response: `Quokkas hum and fly ${index}.`,
    claims: [
      { text: 'Quokkas hum', span: [0, 11], label: false, errorTypes: ['minor'] },
      { text: 'and fly', span: [12, 19], label: false, errorTypes },
    ],
  })
  const thresholdFor = async (errorTypes) => {
    const set = Array.from({ length: 30 }, answerWith(errorTypes))
    return (await fit(set, { method: 'crc', errorWeights: { minor: 0.01 } })).rule.threshold
  }
  expect(await thresholdFor(['minor'])).toBe('-inf')
  expect(await thresholdFor(undefined)).toBeGreaterThan(0)
})

it('warns when it cannot filter plain text, and when it found no sources', async () => {
  expect(await notesOf(examples)).toMatch(/--splitter sentences --scorers grounding/)
  expect(await notesOf(examples)).not.toMatch(/context/)
  const options = { splitter: 'sentences', scorers: 'grounding' }
  expect(await notesOf(examples, options)).toMatch(/--column context=/)
  const sourced = examples.map((each) => ({ ...each, context: 'Claim 1.' }))
  expect(await notesOf(sourced, options)).not.toMatch(/--column|--splitter/)
})

it('says when a model gave the labels', async () => {
  const { guarantee } = await fit(simulatedExamples(20, 1, { fields: { labelledBy: 'model' } }))
  expect(guarantee.labelledBy).toBe('model')
  expect(guarantee.statement).toMatch(/A model gave the labels/)
})

it('labels sentences by the false spans that they overlap', async () => {
  const response = 'The tower is in Paris. It opened in 1989.'
  const context = 'The tower is in Paris. It opened in 1889.'
  const set = Array.from({ length: 12 }, (_, id) => ({ id, context, response, errors: [[36, 40]] }))
  const calibration = await fit(set, { alpha: 0.08 })
  expect(calibration.splitter.name).toBe('sentences')
  const verdict = await createGate({ calibration }).filter({ context, response })
  expect(verdict).toMatchObject({ status: 'checked', text: 'The tower is in Paris.', removed: 1 })
})

it.each([
  [{ alpha: 10 }, /alpha: expected a number strictly between 0 and 1/],
  [{ alfa: 0.1 }, /alfa/],
  [{ method: 'best' }, /no method "best".*split/],
  [{ method: 'split', groups: 'group' }, /does not use `groups`.*conditional/],
  [{ scorers: 'given:absent' }, /"given:absent" scored none/],
  [{ scorers: 'given:s', splitter: 'sentences' }, /`splitter: "given"`/],
  [{ streaming: true }, /cannot stream/],
])('refuses %j', async (options, message) => {
  await expect(fit(examples, options)).rejects.toThrow(message)
})

it('names the example and the field that are wrong', async () => {
  const bad = { claims: [{ text: 'A claim.', label: 'maybe' }] }
  await expect(fit([...examples, bad])).rejects.toThrow(
    'Example 41: claims[0].label: expected true or false',
  )
})

describe('partly labelled answers', () => {
  const partial = simulatedExamples(60, 2).map((example) => ({
    ...example,
    claims: example.claims.map((claim, index) =>
      index === 0 ? { ...claim, label: undefined } : claim,
    ),
  }))
  const withFirst = (label) =>
    partial.map((example) => ({
      ...example,
      claims: example.claims.map((claim) => ({ ...claim, label: claim.label ?? label })),
    }))

  it('count an unlabelled claim as false, and say what labelling it could gain', async () => {
    expect((await fit(partial)).rule).toEqual((await fit(withFirst(false))).rule)
    const [, from, to] = /60 unlabelled claims.*from ([\d.]+)% to at most ([\d.]+)%/.exec(
      await notesOf(partial),
    )
    expect(Number(to)).toBeGreaterThan(Number(from) + 10)
  })

  it('can ignore it, for a weaker promise with its own name', async () => {
    const { rule, guarantee } = await fit(partial, { unlabelled: 'ignore' })
    expect(rule).toEqual((await fit(withFirst(true))).rule)
    expect(guarantee.statement).toMatch(/weaker "reviewed claims" guarantee/)
  })
})

describe('a stored calibration', () => {
  it('is refused if its format is newer, or if it is none', async () => {
    const calibration = await fit(examples)
    expect(() => parseCalibration({ ...calibration, formatVersion: 3 })).toThrow(/newer.*Upgrade/)
    expect(() => parseCalibration(examples[0], 'a.json')).toThrow(
      /^a.json: this is not a calibration/,
    )
    expect(() => parseCalibration({ ...calibration, rule: { threshold: null } })).toThrow(
      /threshold/,
    )
  })

  it('is refused if its scorers were changed', async () => {
    const calibration = await fit(examples)
    const scorers = [{ ...calibration.scorers[0], name: 'given:other' }]
    expect(() => createGate({ calibration: { ...calibration, scorers } })).toThrow(/fingerprint/)
  })
})

describe.skipIf(!hasPublicSets)('on real sets with patchy scores', () => {
  it.each(['wikibio', 'faithbench'])(
    '%s fits, accounts for every row, and is covered',
    async (name) => {
      const set = publicSet(name)
      const names = new Set(
        set.flatMap(({ claims }) => claims.flatMap(({ scores = {} }) => Object.keys(scores))),
      )
      const lacks = (score) => (example) =>
        example.claims.some(({ scores }) => scores?.[score] === undefined)
      const patchy = [...names].filter((score) => set.some(lacks(score))).slice(0, 2)
      const scorers = ['position', ...patchy.map((score) => `given:${score}`)]
      const { provenance, notes, outages } = await fit(set, { scorers, combine: 'mean' })
      expect(provenance.examples).toBe(set.length)
      expect(notes.join()).toContain(
        `gave nothing for ${set.filter(lacks(patchy[0])).length} of ${set.length}`,
      )
      expect(outages.length).toBeGreaterThan(0)
      expect(
        (await evaluate(set, { scorers, combine: 'mean', splits: 30 })).coverage,
      ).toBeGreaterThan(0.875)
    },
  )
})
