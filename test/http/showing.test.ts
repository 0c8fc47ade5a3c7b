import { FakeListChatModel } from '@langchain/core/utils/testing'
import { Hono } from 'hono'
import { describe, expect, it } from 'vitest'
import { claimgate } from '../../src/http/middleware.ts'
import { withClaimgate } from '../../src/langchain.ts'
import {
  ANSWER,
  CHAT,
  fitFerries,
  INVENTED,
  post,
  SOURCE,
  SUPPORTED,
  startGateway,
} from '../support/gateway.ts'
import { completion } from '../support/upstream.ts'

const calibration = await fitFerries({ streaming: true })

describe.each([
  [{ mode: 'flag' }, `${SUPPORTED} ⟦unverified: ${INVENTED}⟧`],
  [{ cuts: 'marked' }, `${SUPPORTED} […]`],
  [{ cuts: 'noted', note: 'Shortened.' }, `${SUPPORTED}\n\nShortened.`],
  [{ minKept: 0.6, fallback: { en: 'Ask the crew.' } }, 'Ask the crew.'],
])('the settings %j', (policy, text) => {
  const about = policy.mode && 'unmarked'

  it('reach the proxy, streamed or not, and /v1/filter', async () => {
    const { client, url } = await startGateway({ calibration, policy })
    const whole = await client.chat.completions.create(CHAT)
    expect(whole.choices[0].message.content).toBe(text)
    expect(whole.claimgate.choices[0].guarantee.about).toBe(about)
    expect(await client.chat.completions.stream(CHAT).finalContent()).toBe(text)
    const asked = { model: CHAT.model, instructions: SOURCE, input: 'When?' }
    expect((await client.responses.create(asked)).output_text).toBe(text)
    expect((await client.responses.stream(asked).finalResponse()).output[0].content[0].text).toBe(
      text,
    )
    const filtered = await post(`${url}/v1/filter`, { context: SOURCE, response: ANSWER })
    expect((await filtered.json()).text).toBe(text)
  })

  it('reach the middleware', async () => {
    const app = new Hono()
      .use(claimgate({ calibration, ...policy }))
      .post('/v1/chat/completions', (c) => c.json(completion(ANSWER)))
    const reply = await app.request('/v1/chat/completions', {
      method: 'POST',
      body: JSON.stringify(CHAT),
    })
    expect((await reply.json()).choices[0].message.content).toBe(text)
  })

  it('reach LangChain', async () => {
    const model = withClaimgate(new FakeListChatModel({ responses: [ANSWER] }), {
      calibration,
      ...policy,
    })
    const message = await model.invoke(CHAT.messages)
    expect(message.content).toBe(text)
    expect(message.response_metadata.claimgate.guarantee.about).toBe(about)
  })
})

it('marks each named string of a JSON answer by itself', async () => {
  const script = JSON.stringify({ a: INVENTED, b: SUPPORTED, c: INVENTED })
  const policy = { mode: 'flag', jsonFields: ['*'] }
  const { client } = await startGateway({ calibration, policy, script })
  const marked = `⟦unverified: ${INVENTED}⟧`
  const { content } = (await client.chat.completions.create(CHAT)).choices[0].message
  expect(JSON.parse(content)).toEqual({ a: marked, b: SUPPORTED, c: marked })
})

it('gives evidence to a request that asks for it', async () => {
  const { chatUrl, url } = await startGateway({ calibration })
  const headers = { 'x-claimgate-evidence': 'true' }
  const evidence = { field: 'context', span: [0, SUPPORTED.length], quote: SUPPORTED }
  const chat = await (await post(chatUrl, CHAT, headers)).json()
  expect(chat.claimgate.choices[0].evidence).toMatchObject([{ claim: SUPPORTED, ...evidence }])
  const filtered = await post(`${url}/v1/filter`, { context: SOURCE, response: ANSWER }, headers)
  expect((await filtered.json()).claims[0].evidence).toMatchObject(evidence)
  expect((await (await post(chatUrl, CHAT)).json()).claimgate.choices[0].evidence).toBeUndefined()
})
