import { describe, expect, test } from 'vitest'
import { createGate, evaluate, fit } from '../../../src/index.ts'
import { hasPublicSets, publicSet } from '../../support/data.ts'
import { harbourExamples, type Scripted, startJudge, USAGE } from '../../support/judge-server.ts'
import { memoryCache } from './asking.ts'

const examples = harbourExamples(20)
const [answer] = examples
const cache = memoryCache()

/** Fits with a sound judge, which from then on replies to `entailment` as scripted. */
async function gateWith(scorers: string, scripted: Scripted, settings = {}) {
  let isFitted = false
  const server = await startJudge(({ task }) => (isFitted && task === 'entailment' ? scripted : {}))
  const calibration = await fit(examples, {
    scorers,
    alpha: 0.05,
    combine: 'mean',
    judge: server.judge,
    cache,
  })
  isFitted = true
  const stalls = scripted.fault?.startsWith('stall')
  const judge = { ...server.judge, retries: 0, ...(stalls && { timeoutMs: 200 }) }
  return { calibration, judge, gate: createGate({ calibration, judge, ...settings }) }
}

test("a verdict reports the judge's calls, tokens and time", async () => {
  const { gate } = await gateWith('entailment,self-evaluation', {})
  const verdict = await gate.filter({ context: answer.context, response: 'Ferries call daily.' })
  expect(verdict).toMatchObject({ status: 'checked', kept: 1 })
  expect(verdict.judge).toMatchObject({
    calls: 2,
    promptTokens: 2 * USAGE.prompt_tokens,
    completionTokens: 2 * USAGE.completion_tokens,
  })
  expect(verdict.judge?.milliseconds).toBeGreaterThan(0)
  expect(verdict.guarantee?.statement).not.toContain('without')
})

test.each<[string, Scripted, string]>([
  ['a 429', { status: 429 }, 'status 429'],
  ['a 500', { status: 500 }, 'status 500'],
  ['a stall', { fault: 'stall' }, 'within 200 ms'],
  ['a stall in the body', { fault: 'stall-body' }, 'within 200 ms'],
  ['a connection that breaks', { fault: 'hang-up' }, 'broke off'],
  ['a reply cut off', { finishReason: 'length' }, 'cut off'],
  ['a verdict that cannot be read', { content: 'All supported.' }, 'not JSON'],
  ['no results', { results: [] }, 'no result'],
])('%s lets no claim through', async (_, scripted, reason) => {
  const { gate } = await gateWith('entailment', scripted)
  const verdict = await gate.filter(answer)
  expect(verdict).toMatchObject({
    status: 'withheld',
    kept: 0,
    reason: expect.stringContaining(reason),
  })
  expect(verdict.guarantee).toBeUndefined()
  expect(JSON.stringify(verdict)).not.toMatch(/piers|king/)
})

test('a policy that opts in passes the answer, marked unchecked', async () => {
  const { gate } = await gateWith('entailment', { status: 500 }, { onFailure: 'pass' })
  expect(await gate.filter(answer)).toMatchObject({ status: 'unchecked', text: answer.response })
})

test('when the judge stalls, the other scorer filters as it would alone, and the verdict says so', async () => {
  const { gate } = await gateWith('entailment,grounding', { fault: 'stall' })
  const calibration = await fit(examples, { scorers: 'grounding', alpha: 0.05, combine: 'mean' })
  const alone = await createGate({ calibration }).filter(answer)
  const verdict = await gate.filter(answer)
  expect(verdict).toMatchObject({
    status: 'checked',
    threshold: alone.threshold,
    claims: alone.claims,
  })
  expect(verdict.guarantee?.statement).toMatch(/without entailment.*missing at random/)
})

test.each([
  ['judge model', { judge: { model: 'judge-2' } }, 'was "judge-1" and is now "judge-2"'],
  ['temperature', { judge: { temperature: 1 } }, 'temperature of "entailment"'],
  ['prompt', { prompts: { entailment: 'Be kind.' } }, 'prompt of "entailment"'],
  ['shared frame', { prompts: { frame: 'Reply in JSON.' } }, 'prompt of "entailment"'],
])('a calibration refuses another %s, and says what changed', async (_, other, message) => {
  const { calibration, judge } = await gateWith('entailment', {})
  const resources = { ...other, judge: { ...judge, ...other.judge } }
  expect(() => createGate({ calibration, ...resources })).toThrow(message)
})

test('a fit counts the examples that a scorer failed on, and stops early if it never works', async () => {
  const patchy = await startJudge(({ data }) =>
    data.prompt?.endsWith('3.') ? { status: 400 } : {},
  )
  const { notes } = await fit(examples, { scorers: 'entailment,position', judge: patchy.judge })
  expect(notes.join()).toContain('"entailment" gave nothing for 2 of 20 examples')
  const broken = await startJudge(({ task }) => (task === 'probe' ? {} : { status: 400 }))
  const fitting = fit(harbourExamples(500), { scorers: 'entailment', judge: broken.judge })
  await expect(fitting).rejects.toThrow('scored none of 64 examples')
})

test('scorers share one set of samples, for which a fit and an evaluation pay once', async () => {
  const server = await startJudge()
  const settings = {
    scorers: 'frequency,consistency',
    alpha: 0.2,
    judge: { ...server.judge, samples: 1 },
    cache: memoryCache(),
  }
  const { notes } = await fit(examples, settings)
  expect(notes.join()).toContain(
    'For 20 examples without "samples", other answers came from "judge-1"',
  )
  await evaluate(examples, { ...settings, splits: 2 })
  expect([server.callsOf('sample').length, server.callsOf('frequency').length]).toEqual([100, 20])
})

describe.skipIf(!hasPublicSets)('sets with patchy scores', () => {
  test.each(['wikibio', 'faithbench'])(
    '%s fits, and every row with a gap is accounted for',
    async (name) => {
      const set = publicSet(name)
      const gaps = (score) =>
        set.filter(({ claims }) => claims.some(({ scores }) => scores?.[score] === undefined))
      const scores = [
        ...new Set(
          set.flatMap(({ claims }) => claims.flatMap((claim) => Object.keys(claim.scores ?? {}))),
        ),
      ]
      const patchy = scores.find((score) => gaps(score).length > 0)
      const calibration = await fit(set, {
        scorers: [`given:${patchy}`, 'position'],
        combine: 'mean',
      })
      expect(calibration.provenance.examples).toBe(set.length)
      expect(calibration.notes.join()).toContain(
        `gave nothing for ${gaps(patchy).length} of ${set.length}`,
      )
      const verdict = await createGate({ calibration }).filter(gaps(patchy)[0])
      expect(verdict.guarantee?.statement).toContain(`without given:${patchy}`)
    },
  )
})
