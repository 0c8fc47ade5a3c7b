import { gzipSync } from 'node:zlib'
import { Hono } from 'hono'
import { bodyLimit } from 'hono/body-limit'
import { cors } from 'hono/cors'
import { streamSSE } from 'hono/streaming'
import OpenAI from 'openai'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { claimgate } from '../../src/http/middleware.ts'
import { listen } from '../../src/http/node-server.ts'
import {
  ANSWER,
  ASKED,
  CHAT,
  calibrate,
  calibrations,
  DOLPHINS,
  framed,
  SOURCE,
} from '../protocols/wire.ts'
import { chatEvents, chunk, completion, response, startUpstream } from '../support/upstream.ts'

const ROUTE = '/v1/chat/completions'
const calibration = calibrations.incremental

async function model(c) {
  const { stream, input } = await c.req.json()
  if (!stream) return c.json(input ? response(ANSWER) : completion(ANSWER))
  return c.body(await framed(chatEvents(ANSWER)), 200, { 'content-type': 'text/event-stream' })
}

const around = (handler, options = {}, app = new Hono()) =>
  app.use('/v1/*', claimgate({ calibration, ...options })).all('/v1/*', handler)

const post = (app, body: unknown = CHAT, headers = {}) =>
  app.request(ROUTE, { method: 'POST', body: JSON.stringify(body), headers })

const contentOf = async (reply) => (await (await reply).json()).choices[0].message.content

async function served(app) {
  const listener = await listen({ host: '127.0.0.1', port: 0 })
  listener.serve(app.fetch)
  onTestFinished(() => listener.close(0))
  return new OpenAI({ baseURL: `${listener.url}/v1`, apiKey: 'key', maxRetries: 0 })
}

it('filters both APIs for the openai client, streamed or not', async () => {
  const client = await served(around(model))
  const whole = await client.chat.completions.create(CHAT)
  expect(whole.choices[0].message.content).toBe(SOURCE)
  expect(whole.claimgate.choices).toMatchObject([
    { status: 'checked', calibration: calibration.id },
  ])
  expect(await client.chat.completions.stream(CHAT).finalContent()).toBe(SOURCE)
  expect((await client.responses.create(ASKED)).output_text).toBe(SOURCE)
})

describe('the request', () => {
  it.each([false, true])(
    'reaches the handler without its claimgate field (read before: %s)',
    async (isRead) => {
      const app = new Hono().use(async (c, next) => {
        if (isRead) await c.req.json()
        await next()
      })
      const seen = []
      const handler = async (c) => {
        seen.push(await c.req.raw.clone().json(), await c.req.json(), c.req.header('x-own'))
        return c.json(completion(ANSWER))
      }
      const body = { ...CHAT, claimgate: { context: DOLPHINS } }
      expect(await contentOf(post(around(handler, {}, app), body, { 'x-own': '1' }))).toBe(DOLPHINS)
      expect(seen).toEqual([CHAT, CHAT, '1'])
    },
  )

  it('may be compressed', async () => {
    const init = {
      method: 'POST',
      body: gzipSync(JSON.stringify(CHAT)),
      headers: { 'content-encoding': 'gzip' },
    }
    expect(await contentOf(around(model).request(ROUTE, init))).toBe(SOURCE)
  })

  it.each([
    ['is not JSON', { body: '{"messages' }, 400],
    ['is past the limit', { body: JSON.stringify({ pad: 'x'.repeat(500) }) }, 413],
    ['is damaged', { body: 'plain', headers: { 'content-encoding': 'gzip' } }, 400],
    ['has an unknown encoding', { body: '{}', headers: { 'content-encoding': 'lzma' } }, 400],
  ])("is refused in OpenAI's shape if it %s", async (_, init, status) => {
    const handler = vi.fn(model)
    const app = around(handler, { limits: { requestBytes: 500 } }, new Hono().use(cors()))
    const reply = await app.request(ROUTE, { method: 'POST', ...init })
    expect(reply.status).toBe(status)
    expect(reply.headers.get('access-control-allow-origin')).toBe('*')
    expect((await reply.json()).error.type).toBe('invalid_request_error')
    expect(handler).not.toHaveBeenCalled()
  })

  it('passes untouched if it generates no text', async () => {
    const app = around((c) => c.json({ data: [] }))
    expect(await (await app.request('/v1/models')).json()).toEqual({ data: [] })
    expect(await (await app.request('/v1/embeddings', { method: 'POST' })).json()).toEqual({
      data: [],
    })
  })
})

describe('the reply', () => {
  const plain = JSON.stringify(completion(ANSWER))

  it.each(['plain', 'compressed'])('loses the length and encoding of a %s body', async (way) => {
    const body = way === 'plain' ? Buffer.from(plain) : gzipSync(plain)
    const headers = {
      'content-length': `${body.length}`,
      'content-encoding': way === 'plain' ? 'identity' : 'gzip',
      etag: '"1"',
      'x-own': '1',
    }
    const reply = await post(around((c) => c.body(body, 200, headers), {}, new Hono().use(cors())))
    expect([...reply.headers.keys()]).toEqual([
      'access-control-allow-origin',
      'content-type',
      'x-own',
    ])
    expect(await contentOf(reply)).toBe(SOURCE)
  })

  it('may come straight from fetch, which leaves the encoding on a decompressed body', async () => {
    const stream = await framed(chatEvents(ANSWER))
    const upstream = await startUpstream(({ body }) => ({
      raw: [gzipSync(body.stream ? stream : plain)],
      headers: { 'content-encoding': 'gzip' },
    }))
    onTestFinished(upstream.close)
    const relay = async (c) =>
      fetch(`${upstream.url}/chat/completions`, { method: 'POST', body: await c.req.text() })
    const client = await served(around(relay))
    expect((await client.chat.completions.create(CHAT)).choices[0].message.content).toBe(SOURCE)
    expect(await client.chat.completions.stream(CHAT).finalContent()).toBe(SOURCE)
  })

  it('passes as it is when it is an error', async () => {
    const error = { error: { message: 'Slow down.' } }
    const reply = await post(around((c) => c.json(error, 429, { 'retry-after': '3' })))
    expect([reply.status, reply.headers.get('retry-after'), await reply.json()]).toEqual([
      429,
      '3',
      error,
    ])
  })

  it('is refused when it cannot be read', async () => {
    const reply = await post(around((c) => c.text(DOLPHINS, 200, { 'content-length': '31' })))
    expect([reply.status, reply.headers.get('content-length')]).toEqual([502, null])
    expect((await reply.json()).error.code).toBe('upstream_error')
  })

  it("stops the handler's stream when the client leaves", async () => {
    const onAbort = vi.fn()
    const handler = (c) =>
      streamSSE(c, async (stream) => {
        stream.onAbort(onAbort)
        await stream.writeSSE({ data: JSON.stringify(chunk({ role: 'assistant' })) })
        await new Promise(() => {})
      })
    const client = await served(around(handler))
    for await (const _ of await client.chat.completions.create({ ...CHAT, stream: true })) break
    await vi.waitFor(() => expect(onAbort).toHaveBeenCalled(), { timeout: 30_000 })
  })
})

describe('its options', () => {
  it('are checked at once', () => {
    expect(() => claimgate({})).toThrow(/needs a calibration/)
    expect(() => claimgate({ calibration, mode: 'audit' })).toThrow(/mode/)
    expect(() => claimgate({ calibration: {} })).toThrow(/not a calibration/)
  })

  it('set the fallback and the limit on an answer', async () => {
    const unsupported = { ...CHAT, claimgate: { context: 'Nothing.' } }
    expect(await contentOf(post(around(model, { fallback: 'Unsure.' }), unsupported))).toBe(
      'Unsure.',
    )
    const reply = await post(around(model, { limits: { answerBytes: 50 } }))
    expect((await reply.json()).error.code).toBe('limit_exceeded')
  })

  it('let shadow mode capture traffic with no calibration, and do not wait for that', async () => {
    const onVerdict = vi.fn(() => new Promise(() => {}))
    const app = around(model, { calibration: undefined, mode: 'shadow', onVerdict })
    expect(await (await post(app)).json()).toEqual(completion(ANSWER))
    await vi.waitFor(() => expect(onVerdict).toHaveBeenCalled(), { timeout: 30_000 })
    expect(onVerdict.mock.calls[0][0].example).toMatchObject({ prompt: 'When?', response: ANSWER })
  })

  it('let the app itself give the samples, even behind middleware that copies requests', async () => {
    const handler = vi.fn((c) =>
      c.json(completion(handler.mock.calls.length === 1 ? ANSWER : SOURCE)),
    )
    const options = {
      calibration: await calibrate({ scorers: 'consistency' }),
      resample: (request) => app.fetch(request),
    }
    const app = around(handler, options, new Hono().use(bodyLimit({ maxSize: 1e6 })))
    const reply = await (await post(app)).json()
    expect(reply.claimgate.choices).toMatchObject([{ kept: 2, removed: 1 }])
    expect(handler).toHaveBeenCalledTimes(6)

    const spent = handler.mock.calls[1][0].req.header('x-claimgate-sample')
    expect(await (await post(app, CHAT, { 'x-claimgate-sample': spent })).json()).toHaveProperty(
      'claimgate',
    )
  })
})
