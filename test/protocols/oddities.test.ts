import { Hono } from 'hono'
import { AzureOpenAI } from 'openai'
import { describe, expect, it } from 'vitest'
import { claimgate } from '../../src/index.ts'
import { withoutAnswer } from '../../src/protocols/errors.ts'
import { post, startGateway } from '../support/gateway.ts'
import {
  chatEvents,
  chunk,
  completion,
  message,
  response,
  responseEvents,
  words,
} from '../support/upstream.ts'
import {
  ANSWER,
  ASKED,
  bothWays,
  CHAT,
  calibrations,
  collect,
  DOLPHINS,
  eventsIn,
  FERRY,
  framed,
  REQUESTS,
  SOURCE,
  streamThrough,
  TICKET,
  textIn,
} from './wire.ts'

const whole = completion(ANSWER)
const spoken = (fieldsAt) =>
  words(ANSWER).map((content, at) => chunk({ content }, fieldsAt(at, content)))
const said = spoken(() => ({}))

describe('a chat stream is one checked answer', () => {
  it.each([
    ['says stop on every chunk', spoken(() => ({ finish_reason: 'stop' }))],
    ['counts its chunks in the index', spoken((index) => ({ index }))],
    ['repeats each delta as a message', spoken((_, content) => ({ message: { content } }))],
    [
      'has messages and no deltas',
      spoken((_, content) => ({ delta: undefined, message: { content } })),
    ],
    ['has chunks with no choices', [{ type: 'ping' }, { id: '' }, ...said, { object: 'note' }]],
  ])('if it %s', async (_, events) => {
    const { text, sent } = await bothWays(CHAT, { whole, events: [...events, '[DONE]'] })
    expect(text).toBe(SOURCE)
    expect(sent).not.toMatch(/Dolphins|escort/)
  })

  it('unless it always says stop and then breaks off', async () => {
    const events = spoken(() => ({ finish_reason: 'stop' })).slice(0, 3)
    const sent = await streamThrough(CHAT, [await framed(events)])
    expect(eventsIn(sent).at(-1).error.code).toBe('upstream_interrupted')
  })

  it('unless two choices take turns in it, though one was asked for', async () => {
    const sent = await streamThrough(CHAT, [await framed(chatEvents([FERRY, DOLPHINS]))])
    expect(eventsIn(sent).at(-1).claimgate.choices).toMatchObject([{ kept: 1 }, { kept: 0 }])
  })
})

describe("a chunk's content parts", () => {
  const contentsOf = async (contents, options = {}) => {
    const events = [...contents.map((content) => chunk({ content })), '[DONE]']
    const sent = await streamThrough(
      { ...CHAT, web_search_options: {} },
      [await framed(events)],
      options,
    )
    return eventsIn(sent).flatMap(({ choices }) => choices[0].delta.content || [])
  }

  it('may be citations, which keep their places or go with their claims', async () => {
    const cite = (id) => ({ type: 'reference', reference_ids: [id] })
    const given = [FERRY, [cite(1)], ` ${DOLPHINS}`, [cite(2)], ` ${TICKET}`, [cite(3)]]
    expect(await contentsOf(given)).toEqual([FERRY, cite(1), ` ${TICKET}`, cite(3)])
  })

  it('may be reasoning that the policy lets pass', async () => {
    const thinking = { type: 'thinking', thinking: [{ type: 'text', text: 'Perhaps whales.' }] }
    expect(await contentsOf([[thinking], FERRY], { policy: { reasoning: 'pass' } })).toEqual([
      thinking,
      FERRY,
    ])
  })
})

it.each([
  ['reasoning', { meta: { steps: [{ reasoningContent: 'Perhaps whales.' }], region: 'EU' } }],
  ['a thought', { meta: { parts: [{ thought: true, text: 'Perhaps whales.' }], region: 'EU' } }],
  [
    'a failed generation',
    { meta: { failed_generation: { text: 'Perhaps whales.' }, region: 'EU' } },
  ],
])("another gateway's field loses %s, though no claim is removed", async (_, fields) => {
  const events = [chunk({ content: FERRY }, {}, fields), '[DONE]']
  const { sent, reply } = await bothWays(CHAT, { whole: completion(FERRY, fields), events })
  expect(sent).not.toContain('whales')
  expect(reply.meta.region).toBe('EU')
})

it('a choice that a content filter stopped may have no message', async () => {
  const choices = [{ index: 0, finish_reason: 'content_filter' }]
  const given = { whole: { ...whole, choices }, events: [{ ...said[0], choices }, '[DONE]'] }
  const { reply, verdict } = await bothWays(CHAT, given)
  expect([reply.choices, verdict.status]).toMatchObject([choices, 'unchecked'])
})

describe("the openai client reads a response's stream", () => {
  const THOUGHT = { id: 'rs_1', type: 'reasoning', summary: [] }
  const IMAGE = { id: 'ig_1', type: 'image_generation_call', result: 'QUJD'.repeat(400_000) }
  const final = (output) => (event) =>
    event.type === 'response.completed' ? { ...event, response: response(output) } : event

  it.each([
    ['has no indexes', [THOUGHT], ({ output_index: _, content_index: __, ...event }) => event],
    ['lets content_index run on', [THOUGHT], (event) => ({ ...event, content_index: 1 })],
    ['ends with other ids and items', [], final([THOUGHT, message([ANSWER], 'other')])],
    ['holds a large image', [IMAGE], (event) => event],
  ])('that %s', async (_, before, spoil) => {
    const events = await collect(responseEvents({ output: [...before, message([ANSWER])] }))
    const script = { events: events.map(spoil) }
    const { client } = await startGateway({ calibration: calibrations.incremental, script })
    const stream = client.responses.stream(ASKED)
    const seen = await collect(stream)
    expect(seen.map(({ delta }) => delta).join('')).toBe(SOURCE)
    expect(seen.at(-2).item).toEqual(message([SOURCE]))
    expect((await stream.finalResponse()).output_text).toBe(SOURCE)
  })
})

describe('a wrong content type', () => {
  it.each(['text/plain', 'application/json'])('%s does not hide a stream', async (type) => {
    const headers = { 'content-type': type }
    const { chatUrl } = await startGateway({ script: { text: ANSWER, headers } })
    const app = new Hono().use(claimgate({ calibration: calibrations.buffered }))
    app.post('/', async () => new Response(await framed(chatEvents(ANSWER)), { headers }))
    const body = { ...CHAT, stream: true }
    const own = await app.request('/', { method: 'POST', body: JSON.stringify(body) })
    for (const reply of [await post(chatUrl, body), own]) {
      expect(reply.headers.get('content-type')).toBe('text/event-stream')
      expect(textIn(await reply.text())).toBe(SOURCE)
    }
  })

  it.each(['text/plain', 'text/event-stream'])('%s does not hide a whole reply', async (type) => {
    const { client } = await startGateway({
      script: { text: ANSWER, headers: { 'content-type': type } },
    })
    expect((await client.chat.completions.create(CHAT)).choices[0].message.content).toBe(SOURCE)
  })
})

describe("an upstream's error", () => {
  it.each(REQUESTS)(
    'with the status 200 reaches a client of %s in its own words',
    async (name, request) => {
      const error = { code: 429, message: 'Out of credit', failed_generation: DOLPHINS }
      const { url } = await startGateway({ script: { json: { error } } })
      for (const stream of [false, true]) {
        const reply = await post(`${url}/v1/${name.replace('chat', 'chat/completions')}`, {
          ...request,
          stream,
        })
        const text = await reply.text()
        expect([reply.status, JSON.parse(text).error.message]).toEqual([
          429,
          expect.stringContaining('Out of credit'),
        ])
        expect(text).not.toContain('Dolphins')
      }
    },
  )

  it.each([
    'data: {"object":"error","message":"Out of memory"}',
    'event: error\ndata: {"message":"Out of memory"}',
    'event: error\ndata: Out of memory',
  ])('in the midst of a stream is not taken for a harmless chunk: %s', async (event) => {
    const pieces = [await framed(said.slice(0, 3)), `${event}\n\ndata: [DONE]\n\n`]
    expect(eventsIn(await streamThrough(CHAT, pieces))).toMatchObject([
      { error: { message: 'Out of memory' } },
    ])
  })

  const groq = JSON.stringify({ error: { message: 'Bad JSON', failed_generation: DOLPHINS } })

  it.each([
    { error: { message: 'Bad JSON', failed_generation: { attempt: DOLPHINS } } },
    { error: { message: 'It failed', metadata: { raw: groq } } },
    { error: { message: `GroqException - ${groq}` } },
    {
      error: { message: 'Bad JSON', partial: DOLPHINS },
      choices: [{ message: { content: 'Dolphins' } }],
    },
  ])('keeps its message, and loses the answer: %#', (body) => {
    const cleared = withoutAnswer(JSON.stringify(body))
    expect(JSON.stringify(JSON.parse(cleared))).toContain('Bad JSON')
    expect(cleared).not.toContain('Dolphins')
  })
})

it.each([
  ['POST', '/v1/responses/input_tokens'],
  ['POST', '/v1/moderations'],
  ['POST', '/v1/conversations'],
  ['DELETE', '/v1/responses/resp_1'],
])('%s %s holds no answer, and is relayed', async (method, path) => {
  const { url, upstream } = await startGateway({ script: { json: { id: 'one' } } })
  const reply = await fetch(url + path, { method, body: method === 'POST' ? '{}' : undefined })
  expect([await reply.json(), upstream.requests]).toMatchObject([{ id: 'one' }, [{ method, path }]])
})

it.each(['/v1/conversations/conv_1/items', '/v1/conversations/conv_1%2Fitems'])(
  'GET %s holds unfiltered answers, and is refused',
  async (path) => {
    const { url, upstream } = await startGateway()
    expect([(await fetch(url + path)).status, upstream.requests]).toEqual([404, []])
  },
)

describe('AzureOpenAI', () => {
  const connect = (fields) =>
    new AzureOpenAI({ apiKey: 'ours', apiVersion: '2025-04-01', maxRetries: 0, ...fields })

  it('connects by its base URL or its endpoint, with a Claimgate key', async () => {
    const env = { CLAIMGATE_UPSTREAM_KEY: 'sk-upstream', CLAIMGATE_ADMIN_TOKEN: 'ours' }
    const { url, upstream } = await startGateway({ env, script: ANSWER })
    for (const where of [{ baseURL: `${url}/v1` }, { endpoint: url }]) {
      const client = connect(where)
      expect((await client.chat.completions.create(CHAT)).choices[0].message.content).toBe(SOURCE)
      expect((await client.responses.create(ASKED)).output_text).toBe(SOURCE)
      await expect(connect({ ...where, apiKey: 'wrong' }).responses.create(ASKED)).rejects.toThrow(
        '401',
      )
    }
    expect(new Set(upstream.requests.map(({ path }) => path))).toEqual(
      new Set([
        '/v1/chat/completions?api-version=2025-04-01',
        '/v1/responses?api-version=2025-04-01',
      ]),
    )
  })

  it("reaches its deployment when the upstream is Azure's own", async () => {
    const env = (url) => ({ CLAIMGATE_UPSTREAM_URL: url.replace('/v1', '/openai') })
    const { url, upstream } = await startGateway({ env })
    await connect({ endpoint: url, deployment: 'blue' }).chat.completions.create(CHAT)
    expect(upstream.requests).toMatchObject([
      {
        path: '/openai/deployments/blue/chat/completions?api-version=2025-04-01',
        headers: { 'api-key': 'ours' },
      },
    ])
  })
})

describe('a browser', () => {
  const origin = 'http://127.0.0.1:5173'
  const preflight = (url, from = origin) =>
    fetch(url, {
      method: 'OPTIONS',
      headers: {
        origin: from,
        'access-control-request-method': 'POST',
        'access-control-request-headers': 'authorization',
      },
    })
  const allowed = (reply) => reply.headers.get('access-control-allow-origin')
  const script = { text: ANSWER, headers: { 'access-control-allow-origin': '*' } }

  it('may call from a listed origin, and read a refusal too', async () => {
    const env = {
      CLAIMGATE_CORS_ORIGINS: `https://example.com, ${origin}/`,
      CLAIMGATE_REQUIRE_KEY: 'true',
      CLAIMGATE_ADMIN_TOKEN: 'ours',
    }
    const { chatUrl } = await startGateway({ env, script })
    const replies = [
      await preflight(chatUrl),
      await post(chatUrl, { ...CHAT, stream: true }, { origin, authorization: 'Bearer ours' }),
      await post(chatUrl, CHAT, { origin }),
    ]
    expect(replies.map((reply) => [reply.status, allowed(reply)])).toEqual([
      [204, origin],
      [200, origin],
      [401, origin],
    ])
    expect(replies[0].headers.get('access-control-allow-headers')).toBe('authorization')
    expect(allowed(await preflight(chatUrl, 'http://127.0.0.1:9'))).toBeNull()
  })

  it('may not by default, whatever the upstream allows', async () => {
    const { chatUrl } = await startGateway({ script })
    expect(await (await preflight(chatUrl)).text()).toContain('CLAIMGATE_CORS_ORIGINS')
    expect(allowed(await post(chatUrl, CHAT, { origin }))).toBeNull()
  })
})
