import { expect, it } from 'vitest'
import { createGate, evaluate, filterReport, fit, plan } from '../../src/index.ts'
import { releases } from '../compatibility/releases.ts'
import { simulatedExamples } from '../support/simulate.ts'

const WITHHELD = /Withheld answers count as successes/g
const UNCHECKED = /Parts listed as unchecked.* not covered/
const context = 'The kettle holds two litres. It costs forty euros.'
const kettles = Array.from({ length: 40 }, (_, at) => ({
  context: `${context} Page ${at}.`,
  response: 'The kettle holds two litres. Penguins designed its lid.',
  errors: [[29, 55]],
}))

it('a stored calibration says, in plain words, that withheld answers count', async () => {
  const [{ calibrations, json }] = releases
  const [answer] = json('answers.json')
  for (const name of calibrations) {
    const { calibration } = json(`calibrations/${name}`)
    const { statement } = (await createGate({ calibration }).filter(answer)).guarantee
    expect(statement.match(WITHHELD), name).toHaveLength(1)
    expect(statement, name).not.toMatch(/draw|seed|very calibration/)
    expect(statement, name).toContain('A model gave the labels')
  }
})

it('a verdict excludes its unchecked parts, if it has any', async () => {
  const calibration = await fit(kettles)
  const gate = createGate({ calibration })
  const response = 'The kettle holds two litres.'
  const plain = await gate.filter({ context, response })
  expect(plain.guarantee).toEqual(calibration.guarantee)
  expect(plain.guarantee.statement.match(WITHHELD)).toHaveLength(1)
  expect(plain.guarantee.statement).not.toMatch(UNCHECKED)
  const coded = await gate.filter({ context, response: `${response}\n\n\`\`\`\nboil()\n\`\`\`` })
  expect(coded.guarantee.statement).toMatch(UNCHECKED)
})

it("a whole report's statement keeps every condition of its sections", async () => {
  const examples = kettles.map(({ errors: [span], ...example }) => ({
    ...example,
    labelledBy: 'model',
    claims: [{ text: 'Penguins designed its lid.', span, label: false }],
  }))
  const harm = (kept) => kept.filter(({ label }) => !label).length
  const customLoss = { name: 'the harm', tolerance: 0.5, of: harm }
  const calibration = await fit(examples, { customLoss, unlabelled: 'ignore' })
  const text = `${context}\n\n${context}\n\n${context}\n\n\`\`\`\nboil()\n\`\`\`\n`
  const { statement } = (await filterReport(text, { calibration, context })).guarantee
  expect(statement).not.toContain('no false claim')
  for (const condition of [/harm is at most 0.5/, /partial review/, /A model gave/, UNCHECKED]) {
    expect(statement).toMatch(condition)
  }
})

it('warns when a level was given where a risk belongs', async () => {
  const examples = simulatedExamples(60, 1)
  const options = { alpha: 0.9, delta: 0.95 }
  const calibration = await fit(examples, options)
  expect(calibration.guarantee.statement).toContain('most answers may fail')
  const others = [
    await evaluate(examples, { ...options, splits: 2 }),
    await plan(undefined, options),
  ]
  for (const { notes } of [calibration, ...others]) {
    expect(notes.join(' ')).toMatch(/only 10%.*--alpha 0\.1\..*only 5%.*--delta 0\.05\./)
  }
  expect((await fit(examples)).notes.join(' ')).not.toContain('the risk that you accept')
})

it('a stored calibration states what its release did not allow for', async () => {
  const [{ json }] = releases
  const { calibration } = json('calibrations/split-streaming.json')
  const lenient = { ...calibration, guarantee: { ...calibration.guarantee, maxFalse: 1 } }
  const verdict = await createGate({ calibration: lenient }).filter(json('answers.json')[0])
  expect(verdict.guarantee.statement).toMatch(/sentence counts as one.*no two examples shared/)
})

it.each([
  ['gpt-4o', 'model'],
  ['anthropic/claude-sonnet-4', 'model'],
  ['Claude Martin', 'people'],
  ['Aisha', 'people'],
])('takes labels by %s for those of %s', async (labelledBy, source) => {
  const examples = simulatedExamples(20, 1, { fields: { labelledBy } })
  expect((await fit(examples)).guarantee.labelledBy).toBe(source)
})

it('says what a few related examples may cost a guarantee with no confidence', async () => {
  const examples = simulatedExamples(60, 1).map((each, at) => ({ ...each, context: `${at % 10}` }))
  const statementOn = async (set) => (await fit(set)).guarantee.statement
  expect(await statementOn(examples)).toMatch(/on new ones up to about 10 more in 100 may fail/)
  expect(await statementOn(simulatedExamples(60, 1))).not.toContain('on new ones')
})
