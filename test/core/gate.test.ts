import { expect, it } from 'vitest'
import { createGate, fit, LimitError } from '../../src/index.ts'
import { simulatedExamples } from '../support/simulate.ts'

const calibration = await fit(simulatedExamples(60, 1, { fields: { model: 'small' } }))

const scored = (...scores) => ({
  claims: scores.map((s, index) => ({ text: `Claim ${index + 1}.`, scores: { s } })),
})

it('keeps what is above the threshold, and says what it promises', async () => {
  const verdict = await createGate({ calibration }).filter({ id: 'a1', ...scored(1, 0, 0.99) })
  expect(verdict).toMatchObject({
    id: 'a1',
    status: 'checked',
    text: 'Claim 1. Claim 3.',
    calibration: calibration.id,
    threshold: calibration.rule.threshold,
    kept: 2,
    removed: 1,
    guarantee: { method: 'split', level: 0.9, maxFalse: 0, scope: 'marginal' },
  })
  expect(verdict.warnings).toBeUndefined()
})

it('shows the fallback when nothing can be kept', async () => {
  const verdict = await createGate({ calibration, fallback: 'Not sure.' }).filter(scored(0, 0))
  expect(verdict).toMatchObject({
    status: 'withheld',
    text: 'Not sure.',
    reason: expect.any(String),
  })
})

it('withholds an answer that it cannot score, unless told to pass it on unchecked', async () => {
  const unscored = { response: 'A claim.', claims: [{ text: 'A claim.', span: [0, 8] }] }
  const closed = await createGate({ calibration }).filter(unscored)
  const open = await createGate({ calibration, onFailure: 'pass' }).filter(unscored)
  expect(closed.status).toBe('withheld')
  expect(closed.text).not.toContain('A claim.')
  expect(open).toMatchObject({ status: 'unchecked', text: 'A claim.' })
  expect(open.guarantee).toBeUndefined()
})

it.each([
  [{ ...scored(1), model: 'large' }, /model "large"/],
  [scored(...Array(9).fill(1)), /far longer/],
  [{ claims: [{ text: 'Это утверждение.', scores: { s: 1 } }] }, /Cyrillic script/],
])('warns of an answer unlike the examples: %#', async (example, warning) => {
  const { warnings } = await createGate({ calibration }).filter(example)
  expect(warnings).toEqual([expect.stringMatching(warning)])
})

it('refuses past each limit, and accepts at it', async () => {
  const sentences = await fit(simulatedExamples(9, 1), {
    scorers: 'position',
    splitter: 'sentences',
  })
  const gate = createGate({
    calibration: sentences,
    limits: { answerBytes: 20, claims: 2, depth: 2 },
  })
  for (const [within, past] of [
    ['é'.repeat(10), 'é'.repeat(11)],
    ['One. Two.', 'One. Two. Six.'],
    ['> > Deep.', '> > > Deep.'],
  ]) {
    expect((await gate.filter({ response: within })).claims.length).toBeGreaterThan(0)
    await expect(gate.filter({ response: past })).rejects.toThrow(LimitError)
  }
})
