import { request } from 'node:http'
import { gzipSync } from 'node:zlib'
import { ChatOpenAI } from '@langchain/openai'
import { Hono } from 'hono'
import { describe, expect, it } from 'vitest'
import { PROTOCOLS } from '../../src/catalog.ts'
import { fit } from '../../src/library.ts'
import {
  ANSWER,
  CHAT,
  clientFor,
  fitFerries,
  latch,
  post,
  SOURCE,
  SUPPORTED,
  startGateway,
} from '../support/gateway.ts'

const errorOf = async (response) => ({ status: response.status, ...(await response.json()).error })

describe('the proxy', () => {
  it('filters chat completions and responses, streamed or not', async () => {
    const { client } = await startGateway()
    const whole = await client.chat.completions.create(CHAT)
    expect(whole.choices[0].message.content).toBe(SUPPORTED)
    expect(whole.claimgate.choices[0]).toMatchObject({ status: 'checked', kept: 1, removed: 1 })
    expect(await client.chat.completions.stream(CHAT).finalContent()).toBe(SUPPORTED)

    const asked = { model: CHAT.model, instructions: SOURCE, input: 'When?' }
    expect((await client.responses.create(asked)).output_text).toBe(SUPPORTED)
    const streamed = await client.responses.stream(asked).finalResponse()
    expect(streamed.output[0].content[0].text).toBe(SUPPORTED)
  })

  it("serves LangChain's ChatOpenAI", async () => {
    const { url } = await startGateway()
    const configuration = { baseURL: `${url}/v1` }
    const model = new ChatOpenAI({ model: CHAT.model, apiKey: 'key', configuration })
    expect((await model.invoke(CHAT.messages)).content).toBe(SUPPORTED)
    let streamed = ''
    for await (const piece of await model.stream(CHAT.messages)) streamed += piece.content
    expect(streamed).toBe(SUPPORTED)
  })

  it('sends the first sentence before the upstream has sent its third', async () => {
    const firstArrived = latch()
    async function* pieces() {
      yield `${SUPPORTED} `
      yield 'Dolphins escort every crossing. '
      await firstArrived.opened
      yield 'A ticket costs twelve crowns.'
    }
    const calibration = await fitFerries({ streaming: true })
    const { client } = await startGateway({ calibration, script: { pieces: pieces() } })
    let text = ''
    for await (const chunk of await client.chat.completions.create({ ...CHAT, stream: true })) {
      text += chunk.choices[0]?.delta.content ?? ''
      if (text.includes(SUPPORTED)) firstArrived.open()
    }
    expect(text).toBe(SOURCE)
  })

  it('asks the upstream again for a scorer that wants samples', async () => {
    const examples = Array.from({ length: 12 }, (_, index) => ({
      response: `Pier ${index} is open. The pier sells lobster.`,
      samples: Array(5).fill(`Pier ${index} is open.`),
      errors: [[19, 30]],
    }))
    const calibration = await fit(examples, { scorers: 'consistency', combine: 'mean' })
    const { client, upstream } = await startGateway({ calibration })
    upstream.reply(({ body }) => (body.stream ? ANSWER : { text: Array(body.n ?? 1).fill(SOURCE) }))
    const stream = client.chat.completions.stream(CHAT, { headers: { 'idempotency-key': 'once' } })
    expect(await stream.finalContent()).toBe(SUPPORTED)
    expect(upstream.requests.length).toBeGreaterThan(1)
    const keyed = upstream.requests.filter(({ headers }) => headers['idempotency-key'])
    expect(keyed.map(({ body }) => body.stream)).toEqual([true])
    for (const { headers } of upstream.requests) {
      expect(headers.authorization).toBe('Bearer client-own-key')
    }
  })

  it("leaves out an answer that comes inside an upstream's error", async () => {
    const error = { message: 'Not JSON.', failed_generation: `{"a": "${ANSWER}`, code: 'failed' }
    const { chatUrl } = await startGateway({ script: { status: 400, json: { error } } })
    const refusal = await errorOf(await post(chatUrl, CHAT))
    expect(refusal).toEqual({ ...error, status: 400, failed_generation: '' })
  })

  it('passes models and embeddings through', async () => {
    const { client, upstream } = await startGateway({ script: { json: { id: 'org/model' } } })
    expect((await client.models.list()).data[0].id).toBe('test-model')
    expect((await client.models.retrieve('org/model')).id).toBe('org/model')
    const asked = { model: 'm', input: 'text', encoding_format: 'float' } as const
    expect((await client.embeddings.create(asked)).data[0].embedding).toEqual([0.6, 0.8])
    expect(upstream.requests[2].body).toEqual(asked)
  })

  it.each([
    ['POST', '/v1/completions'],
    ['POST', '/v1/audio/transcriptions'],
    ['POST', '/v1/batches'],
    ['GET', '/v1/responses/resp_1'],
    ['GET', '/v1/chat/completions'],
    ['GET', '/v1/models/..%2Fresponses%2Fresp_1'],
    ['GET', '/v1/models/%252e%252e%252Fresponses'],
    ['DELETE', '/v1/models/test-model'],
  ])('refuses %s %s', async (method, path) => {
    const { url, upstream } = await startGateway()
    const refusal = await errorOf(await fetch(url + path, { method }))
    expect(refusal).toMatchObject({ status: 404, code: 'unsupported_route' })
    expect(upstream.requests).toEqual([])
  })
})

describe('/v1/filter', () => {
  it('gives the whole verdict, with no upstream', async () => {
    const { url } = await startGateway({ env: { CLAIMGATE_UPSTREAM_URL: '' } })
    const reply = await post(`${url}/v1/filter`, { id: 'a', context: SOURCE, response: ANSWER })
    const verdict = await reply.json()
    expect(verdict).toMatchObject({ id: 'a', text: SUPPORTED, guarantee: { level: 0.9 } })
    expect(verdict.claims.map((claim) => claim.kept)).toEqual([true, false])
  })

  it.each([
    ['{"response": 3}', /response/],
    ['{"context": "x"}', /needs "response" or "claims"/],
    ['{"response', /JSON/],
    ['', /JSON/],
  ])('says what is wrong with %j', async (body, message) => {
    const { url } = await startGateway()
    const refusal = await errorOf(await fetch(`${url}/v1/filter`, { method: 'POST', body }))
    expect(refusal).toMatchObject({ status: 400, message: expect.stringMatching(message) })
  })
})

describe('what is not set up', () => {
  it('names the variable when there is no upstream', async () => {
    const { chatUrl } = await startGateway({ env: { CLAIMGATE_UPSTREAM_URL: '' } })
    const reply = await post(chatUrl, CHAT)
    expect(reply.headers.get('x-should-retry')).toBe('false')
    expect((await errorOf(reply)).message).toContain('CLAIMGATE_UPSTREAM_URL')
  })

  it('refuses an unknown or uncalibrated policy before paying for an answer', async () => {
    const { chatUrl, source, upstream } = await startGateway()
    source.put('new')
    const ask = async (name) => errorOf(await post(chatUrl, CHAT, { 'x-claimgate-policy': name }))
    expect(await ask('typo')).toMatchObject({
      status: 404,
      message: expect.not.stringMatching(/default|new/),
    })
    const uncalibrated = await ask('new')
    expect(uncalibrated).toMatchObject({ status: 503, code: 'no_calibration' })
    expect(uncalibrated.message).toContain('--activate new')
    expect(upstream.requests).toEqual([])
  })

  it('lets a shadow policy relay before it has a calibration', async () => {
    const { client, source } = await startGateway()
    source.put('default', undefined, { mode: 'shadow' })
    expect((await client.chat.completions.create(CHAT)).choices[0].message.content).toBe(ANSWER)
  })

  it('serves a calibration of given scores at /v1/filter only', async () => {
    const claim = (score, label) => ({ text: `Claim ${score}.`, label, scores: { own: score } })
    const examples = Array.from({ length: 12 }, (_, index) => ({
      claims: [claim(index + 50, true), claim(index, false)],
    }))
    const calibration = await fit(examples, { combine: 'mean' })
    const { url, chatUrl } = await startGateway({ calibration })
    const refusal = await errorOf(await post(chatUrl, CHAT))
    expect(refusal.code).toBe('calibration_not_servable')
    expect(refusal.message).toMatch(/"given:own".*--scorers grounding/)
    expect(await (await post(`${url}/v1/filter`, examples[0])).json()).toMatchObject({ kept: 1 })
  })
})

describe('a gateway that holds the upstream key', () => {
  const env = { CLAIMGATE_UPSTREAM_KEY: 'sk-upstream-secret', CLAIMGATE_ADMIN_TOKEN: 'own-token' }

  it('relays nothing without a Claimgate key', async () => {
    const { url, upstream } = await startGateway({ env })
    for (const headers of [{}, { authorization: 'Bearer sk-upstream-secret' }]) {
      for (const route of ['chat/completions', 'responses', 'embeddings', 'filter']) {
        expect((await post(`${url}/v1/${route}`, CHAT, headers)).status).toBe(401)
      }
      expect((await fetch(`${url}/v1/models`, { headers })).status).toBe(401)
    }
    expect(upstream.requests).toEqual([])
  })

  it("swaps the client's credentials for its own, and never shows them", async () => {
    const { url, upstream } = await startGateway({ env })
    upstream.reply(({ headers }) => ({
      status: 401,
      json: { error: { message: `Refused: ${headers.authorization}` } },
    }))
    const client = clientFor(url, 'own-token').withOptions({ organization: 'someone-else' })
    await expect(client.chat.completions.create(CHAT)).rejects.toThrow('Refused: Bearer [key]')
    const [{ headers }] = upstream.requests
    expect(headers.authorization).toBe('Bearer sk-upstream-secret')
    expect(JSON.stringify(headers)).not.toMatch(/own-token|someone-else/)
  })

  it('can require a key for an upstream that has none', async () => {
    const keyless = { CLAIMGATE_REQUIRE_KEY: 'true', CLAIMGATE_ADMIN_TOKEN: 'own-token' }
    const { url, chatUrl, upstream } = await startGateway({ env: keyless })
    expect((await post(chatUrl, CHAT)).status).toBe(401)
    await clientFor(url, 'own-token').chat.completions.create(CHAT)
    expect(upstream.requests[0].headers.authorization).toBeUndefined()
  })
})

describe('limits', () => {
  const body = JSON.stringify(CHAT)
  const env = { CLAIMGATE_MAX_REQUEST_BYTES: `${body.length}` }
  const ways = {
    plain: (text) => ({ body: text }),
    compressed: (text) => ({ body: gzipSync(text), headers: { 'content-encoding': 'gzip' } }),
    chunked: (text) => ({ body: new Blob([text]).stream(), duplex: 'half' }),
  }

  it.each(Object.keys(ways))('takes a %s request at the limit, and none past it', async (way) => {
    const { chatUrl, upstream } = await startGateway({ env })
    const send = (text) => fetch(chatUrl, { method: 'POST', ...ways[way](text) })
    expect((await send(body)).status).toBe(200)
    expect((await errorOf(await send(`${body} `))).code).toBe('limit_exceeded')
    expect(upstream.requests.map((each) => each.text)).toEqual([body])
  })

  it('refuses a long request from its headers alone', async () => {
    const { chatUrl } = await startGateway()
    const sent = request(chatUrl, { method: 'POST', headers: { 'content-length': 2 ** 25 } })
    sent.on('error', () => undefined).flushHeaders()
    const reply = await new Promise((resolve) => sent.on('response', resolve))
    expect(reply.statusCode).toBe(413)
  })

  it.each([
    ['an answer', JSON.stringify({ response: 'word '.repeat(300_000) })],
    ['its claims', JSON.stringify({ response: 'It is so. '.repeat(5001) })],
    ['nested JSON', `{"response":"x","a":${'['.repeat(65)}${']'.repeat(65)}}`],
  ])('bounds %s', async (_, text) => {
    const { url } = await startGateway()
    const reply = await fetch(`${url}/v1/filter`, { method: 'POST', body: text })
    expect(await errorOf(reply)).toMatchObject({ status: 413, code: 'limit_exceeded' })
  })
})

it('mounts other apps, with request ids and errors like its own', async () => {
  const pages = new Hono().get('/console', (c) => c.html('<p>Hello</p>'))
  const { url } = await startGateway({ mounts: [pages] })
  const page = await fetch(`${url}/console`)
  expect(await page.text()).toBe('<p>Hello</p>')
  expect(page.headers.get('x-request-id')).toMatch(/^[\da-f-]{36}$/)
  expect((await errorOf(await post(`${url}/chat/completions`, CHAT))).message).toContain('/v1')
})

it('serves a protocol with its own path, key and errors', async () => {
  const other = {
    ...PROTOCOLS[0],
    path: '/v1/letters',
    readKey: (headers) => headers.get('x-api-key') ?? undefined,
    upstreamAuth: (key) => ({ 'x-api-key': key }),
    errorBody: ({ code }) => ({ type: 'error', code }),
  }
  const env = { CLAIMGATE_UPSTREAM_KEY: 'sk-upstream', CLAIMGATE_ADMIN_TOKEN: 'ours' }
  const { url, upstream } = await startGateway({ env, protocols: [...PROTOCOLS, other] })
  const refused = await post(`${url}/v1/letters`, CHAT)
  expect(await refused.json()).toEqual({ type: 'error', code: 'invalid_api_key' })
  await post(`${url}/v1/letters`, CHAT, { 'x-api-key': 'ours' })
  expect(upstream.requests[0].headers['x-api-key']).toBe('sk-upstream')
  expect(upstream.requests[0].headers.authorization).toBeUndefined()
})
