import { describe, expect, it } from 'vitest'
import { catalog } from '../../src/catalog.ts'
import { loadCalibration } from '../../src/core/decider.ts'
import { noUsage } from '../../src/core/scorer.ts'
import { openAnswerStream } from '../../src/core/stream.ts'
import { LimitError, ScorerError } from '../../src/errors.ts'
import { createGate, fit } from '../../src/library.ts'
import {
  ANSWER,
  calibrations,
  DOLPHINS,
  FALLBACK,
  FERRY,
  SOURCE,
  TICKET,
} from '../protocols/wire.ts'
import { words } from '../support/answers.ts'
import { hasPublicSets, publicSet } from '../support/data.ts'

const calibration = calibrations.incremental
const gate = createGate({ calibration })
const CODE = '```js\nsail()\n```'

async function feed(stream, response) {
  let sent = ''
  for (const piece of words(response)) sent += await stream.push(piece)
  return { sent, outcome: await stream.finish(response) }
}

it.each([
  ['an answer', ANSWER, FERRY, { status: 'checked', text: SOURCE }],
  ['an unsupported answer', `${DOLPHINS}\n\n${CODE}`, '', { status: 'withheld', text: FALLBACK }],
  ['only code', CODE, '', { status: 'unchecked', text: CODE, unchecked: [{ kind: 'code' }] }],
  ['nothing', '', '', { status: 'checked', text: '' }],
])('gives the outcome of the whole check for %s', async (_, response, early, verdict) => {
  const example = { id: 'a1', context: SOURCE }
  const { sent, outcome } = await feed(gate.open(example), response)
  expect(sent).toBe(early)
  expect(outcome.verdict).toMatchObject({ id: 'a1', ...verdict })
  expect(outcome).toEqual(await gate.check({ ...example, response }))
})

it('releases nothing early for a calibration that was not fitted to stream', async () => {
  const stream = createGate({ calibration: calibrations.buffered }).open({ context: SOURCE })
  expect(await feed(stream, ANSWER)).toMatchObject({
    sent: '',
    outcome: { verdict: { text: SOURCE } },
  })
})

it.each([{ claims: 2 }, { answerBytes: 50 }])('refuses an answer past %j', async (limits) => {
  const stream = createGate({ calibration, limits }).open({ context: SOURCE })
  await expect(feed(stream, ANSWER)).rejects.toThrow(LimitError)
})

it('stops, quoting nothing, when a scorer fails after text has gone out', async () => {
  const loaded = loadCalibration(catalog, calibration, {})
  const [scorer] = loaded.observer.scorers
  const open = (source, run) => {
    const next = scorer.open(source, run)
    return (claims) =>
      claims[0].text === TICKET ? Promise.reject(new Error(TICKET)) : next(claims)
  }
  const machinery = {
    loaded: { ...loaded, observer: { ...loaded.observer, scorers: [{ ...scorer, open }] } },
    rules: { calibration, fallback: FALLBACK, onFailure: 'pass' as const },
    checkWhole: gate.check,
    planWriting: gate.planWriting,
  }
  const stream = openAnswerStream(machinery, { context: SOURCE }, { usage: noUsage() })
  const error = await feed(stream, ANSWER).catch((thrown) => thrown)
  expect(error).toBeInstanceOf(ScorerError)
  expect(error.message).not.toContain('ticket')
})

describe.skipIf(!hasPublicSets)('on real answers, with a learned score', () => {
  it('gives the text, the edits and the verdict of the whole check', async () => {
    const examples = publicSet('ragtruth').filter((_, index) => index % 8 === 0)
    const settings = {
      scorers: 'grounding,position',
      splitter: 'sentences',
      streaming: true,
      combine: 'logistic',
    }
    const real = createGate({ calibration: await fit(examples.slice(60, 360), settings) })
    let cutAndEarly = 0
    for (const { prompt, context, response } of examples.slice(0, 60)) {
      const { sent, outcome } = await feed(real.open({ prompt, context }), response)
      expect(outcome).toEqual(await real.check({ prompt, context, response }))
      expect(outcome.verdict.text.slice(0, sent.length)).toBe(sent)
      if (sent !== '' && outcome.verdict.removed > 0) cutAndEarly++
    }
    expect(cutAndEarly).toBeGreaterThan(10)
  })
})
