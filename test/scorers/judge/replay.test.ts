import { Hono } from 'hono'
import { describe, expect, test, vi } from 'vitest'
import { splitSentences } from '../../../src/claims/sentences.ts'
import { claimgate } from '../../../src/http/middleware.ts'
import { createGate, fit } from '../../../src/index.ts'
import { completion } from '../../support/answers.ts'
import { hasPublicSets, publicSet } from '../../support/data.ts'
import { startGateway } from '../../support/gateway.ts'
import { type Call, harbourExamples, startJudge } from '../../support/judge-server.ts'

const SAMPLES = ['0', '1', '2', '3', '4']

/** A model behind the middleware. Asked again, it answers with the number of the sample. */
function proxy(options, answerTo: (prompt: string) => string | Promise<string>) {
  const drawn = new Map<string, number>()
  const resample = async (request: Request) => {
    const prompt = (await request.json()).messages.at(-1).content
    const draw = drawn.get(prompt) ?? 0
    drawn.set(prompt, draw + 1)
    return Response.json(completion(SAMPLES[draw]))
  }
  const app = new Hono()
    .onError((_, c) => c.json({}, 500))
    .use(claimgate({ ...options, resample, explain: true }))
    .post('/chat/completions', async (c) =>
      c.json(completion(await answerTo((await c.req.json()).messages.at(-1).content))),
    )
  async function ask(content: string, signal?: AbortSignal) {
    const body = JSON.stringify({ model: 'writer', messages: [{ role: 'user', content }] })
    const headers = { 'x-claimgate-explain': 'true' }
    return (
      await app.request('/chat/completions', { method: 'POST', body, headers, signal })
    ).json()
  }
  return { ask, drawn }
}

/** One recorded claim to a paragraph. An answer that splits otherwise has no scores to replay. */
function asAnswers(set) {
  return set.flatMap(({ prompt, claims: recorded }, index) => {
    const response = recorded.map(({ text }) => text.trim()).join('\n\n')
    const { claims } = splitSentences(response)
    if (claims.length === 0 || claims.length !== recorded.length) return []
    const scored = claims.map((claim, at) => ({ ...recorded[at], ...claim }))
    return { prompt: `${index}. ${prompt}`, response, claims: scored, samples: SAMPLES }
  })
}

/** A recorded frequency of 3 is three samples that agree, and -2 is two that disagree. */
function replay({ task, data }: Call, recorded) {
  const results = recorded?.claims.map(({ scores: { gpt, frequency } }, index) => {
    if (task !== 'frequency') return { id: index + 1, probability: gpt }
    const side = frequency > 0 ? 'agrees' : 'disagrees'
    return { id: index + 1, stance: Number(data.other) < Math.abs(frequency) ? side : 'silent' }
  })
  return { results }
}

// A share of each set is replayed, or all of it with FULL_REPLAY=1.
describe.skipIf(!hasPublicSets)('with recorded scores replayed by the judge', () => {
  test.each([
    ['mohri', 'self-evaluation', 'given:gpt', 3],
    ['mohri', 'frequency', 'given:frequency', 7],
    ['crag_selfscore', 'self-evaluation', 'given:gpt', 40],
  ])(
    '%s, %s: the proxy keeps the claims that the offline path keeps',
    async (name, scorers, given, step) => {
      const set = publicSet(name).filter(
        (_, index) => process.env.FULL_REPLAY || index % step === 0,
      )
      const answers = asAnswers(set)
      expect(answers.length / set.length).toBeGreaterThan(0.9)
      const byPrompt = new Map(answers.map((answer) => [answer.prompt, answer]))
      const server = await startJudge((call) => replay(call, byPrompt.get(call.data.prompt)))
      const judge = { ...server.judge, pieceSize: 100 }
      const [examples, traffic] = [0, 1].map((half) =>
        answers.filter((_, index) => index % 2 === half),
      )
      const options = { alpha: 0.2, combine: 'mean' } as const
      const offline = createGate({
        calibration: await fit(examples, { ...options, scorers: given }),
      })
      const calibration = await fit(examples, { ...options, scorers, splitter: 'sentences', judge })
      const { ask } = proxy({ calibration, judge }, (prompt) => byPrompt.get(prompt).response)
      const outcomes = new Set()
      for (const answer of traffic) {
        const [expected, reply] = [await offline.filter(answer), await ask(answer.prompt)]
        const kept = expected.claims.map((claim) => claim.kept)
        expect(reply.claimgate.choices[0].claims.map((claim) => claim.kept)).toEqual(kept)
        expect(reply.choices[0].message.content).toBe(expected.text)
        for (const outcome of kept) outcomes.add(outcome)
      }
      expect(outcomes.size).toBe(2)
    },
  )
})

describe('in the proxy', () => {
  const examples = harbourExamples(2).map((example) => ({ ...example, samples: SAMPLES }))
  const TOKEN = 'a-token-for-this-test-only-0123456789'
  const PATIENT = { timeout: 20_000 }

  test('samples are drawn while the first answer is still being written', async () => {
    const { judge, callsOf } = await startJudge()
    const calibration = await fit(examples, { scorers: 'frequency', alpha: 0.4, judge })
    const { ask, drawn } = proxy({ calibration, judge }, async (prompt) => {
      await vi.waitFor(() => expect(drawn.get(prompt)).toBe(5), PATIENT)
      return 'It is old. It is deep. It is wide.'
    })
    expect((await ask('Why?')).claimgate.choices[0].judge.calls).toBe(5)
    expect(callsOf('sample')).toEqual([])
  })

  test("scorers run side by side, and the judge's calls end when the client leaves", async () => {
    const { judge, calls } = await startJudge(({ data }) =>
      data.prompt === 'Why?' ? { fault: 'stall' } : {},
    )
    const calibration = await fit(examples, {
      scorers: 'entailment,self-evaluation',
      alpha: 0.4,
      judge,
    })
    const left = new AbortController()
    const asking = proxy({ calibration, judge }, () => 'It is old.').ask('Why?', left.signal)
    const aborted = () =>
      calls.filter(({ data }) => data.prompt === 'Why?').map((call) => call.aborted)
    await vi.waitFor(() => expect(aborted()).toEqual([false, false]), PATIENT)
    left.abort()
    await Promise.allSettled([asking])
    await vi.waitFor(() => expect(aborted()).toEqual([true, true]), PATIENT)
  })

  test("the gateway's metrics count the judge's tokens and time", async () => {
    const { judge, env } = await startJudge()
    const calibration = await fit(examples, { scorers: 'self-evaluation', alpha: 0.4, judge })
    const { client, url, settled } = await startGateway({
      calibration,
      env: { ...env, CLAIMGATE_ADMIN_TOKEN: TOKEN },
    })
    await client.chat.completions.create({
      model: 'writer',
      messages: [{ role: 'user', content: 'Why?' }],
    })
    await settled()
    const metrics = await (
      await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${TOKEN}` } })
    ).text()
    expect(metrics).toMatch(/judge_tokens_total{.*"prompt"} 100\n/)
    expect(metrics).toMatch(/judge\w*_seconds_count{.*} 1\n/)
  })
})
