import { once } from 'node:events'
import { request } from 'node:http'
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib'
import { describe, expect, it } from 'vitest'
import { fetchTransport } from '../../../src/http/proxy/fetch-transport.ts'
import {
  ANSWER,
  CHAT,
  INVENTED,
  latch,
  post,
  SUPPORTED,
  startGateway,
} from '../../support/gateway.ts'
import { chunk, completion, frame } from '../../support/upstream.ts'

const never = new Promise<never>(() => undefined)

async function* thenSilence(piece: string) {
  yield piece
  await never
}

describe.each([
  ['undici', {}],
  ['fetch', { transport: fetchTransport }],
])('through %s', (_, via) => {
  it('relays the headers that are meant for the other end, and no others', async () => {
    const { chatUrl, upstream } = await startGateway({
      ...via,
      env: (url) => ({ CLAIMGATE_UPSTREAM_URL: `${url}/?api-version=1` }),
      script: {
        text: ANSWER,
        headers: {
          'x-ratelimit-remaining-tokens': '99',
          'x-request-id': 'req_upstream',
          'set-cookie': 'session=upstream',
          etag: '"unfiltered"',
        },
      },
    })
    const headers = {
      authorization: 'Bearer mine',
      'x-title': 'My app',
      connection: 'keep-alive, X-Hop',
      'x-hop': 'private',
      cookie: 'console=private',
      'proxy-authorization': 'private',
      'x-claimgate-explain': 'private',
    }
    const sent = request(`${chatUrl}?trace=on`, { method: 'POST', headers })
    const [reply] = await once(sent.end(JSON.stringify(CHAT)), 'response')
    const body = Buffer.concat(await reply.toArray())

    const [received] = upstream.requests
    expect(received.path).toBe('/v1/chat/completions?trace=on&api-version=1')
    expect(received.headers).toMatchObject({
      authorization: 'Bearer mine',
      'x-title': 'My app',
      'content-type': 'application/json',
      host: new URL(upstream.url).host,
    })
    expect(JSON.stringify(received.headers)).not.toContain('private')
    expect(reply.headers).toMatchObject({
      'x-ratelimit-remaining-tokens': '99',
      'x-request-id': 'req_upstream',
      'x-claimgate-request-id': expect.any(String),
      'content-length': `${body.length}`,
    })
    expect(JSON.stringify(reply.headers)).not.toMatch(/session|unfiltered/)
  })

  it.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['br', brotliCompressSync],
  ])('reads %s, whole and streamed', async (encoding, compress) => {
    const events = [
      chunk({ role: 'assistant', content: ANSWER }, { finish_reason: 'stop' }),
      '[DONE]',
    ]
    const { client } = await startGateway({
      ...via,
      script: ({ body }) => ({
        raw: [
          compress(body.stream ? events.map(frame).join('') : JSON.stringify(completion(ANSWER))),
        ],
        headers: { 'content-encoding': encoding },
      }),
    })
    const { data, response } = await client.chat.completions.create(CHAT).withResponse()
    expect(data.choices[0].message.content).toBe(SUPPORTED)
    expect(response.headers.get('content-encoding')).toBeNull()
    expect(await client.chat.completions.stream(CHAT).finalContent()).toBe(SUPPORTED)
  })

  it("passes on an upstream's error with its status and rate-limit headers", async () => {
    const error = { message: 'Slow down.', type: 'tokens', code: 'rate_limit_exceeded' }
    const headers = { 'retry-after': '7', 'x-ratelimit-reset-tokens': '7s' }
    const script = { status: 429, json: { error }, headers }
    const { client } = await startGateway({ ...via, script })
    for (const stream of [false, true]) {
      const failure = await client.chat.completions.create({ ...CHAT, stream }).catch((why) => why)
      expect(failure).toMatchObject({ status: 429, error })
      expect(Object.fromEntries(failure.headers)).toMatchObject(headers)
    }
  })

  it.each([
    ['a redirect', { status: 307, json: {}, headers: { location: '/v1/elsewhere' } }],
    ['a page of HTML', { raw: [`<p>${ANSWER}</p>`], headers: { 'content-type': 'text/html' } }],
    [
      'a body that is not the gzip it claims',
      { raw: [ANSWER], headers: { 'content-encoding': 'gzip' } },
    ],
    ['an unknown compression', { raw: [ANSWER], headers: { 'content-encoding': 'lzma' } }],
    ['a reply cut short', { raw: [JSON.stringify(completion(ANSWER)).slice(0, -9)], cut: true }],
    ['a reply past the limit', { text: ANSWER.repeat(100) }],
  ])('answers 502 to %s', async (_, script) => {
    const env = { CLAIMGATE_MAX_REPLY_BYTES: '2000' }
    const { chatUrl, upstream } = await startGateway({ ...via, script, env })
    const reply = await post(chatUrl, CHAT)
    expect(reply.status).toBe(502)
    expect(await reply.text()).not.toContain(INVENTED)
    expect(upstream.requests).toHaveLength(1)
  })

  it('says so when nothing listens upstream', async () => {
    const { client, upstream } = await startGateway(via)
    await upstream.close()
    await expect(client.chat.completions.create(CHAT)).rejects.toThrow(/502.*ECONNREFUSED/)
  })

  it('gives up on a silent upstream, before its reply or within it', async () => {
    const { chatUrl } = await startGateway({
      ...via,
      env: { CLAIMGATE_UPSTREAM_TIMEOUT_MS: '300' },
      script: ({ body }) => (body.stream ? { pieces: thenSilence(INVENTED) } : never),
    })
    const [whole, stream] = await Promise.all([
      post(chatUrl, CHAT),
      post(chatUrl, { ...CHAT, stream: true }).then((reply) => reply.text()),
    ])
    expect(whole.status).toBe(504)
    expect(stream).toContain('"error"')
    expect(stream).not.toContain(INVENTED)
  })

  it.each([false, true])(
    'hangs up on the upstream when the client leaves (stream: %s)',
    async (stream) => {
      const arrived = latch()
      const { chatUrl } = await startGateway({
        ...via,
        script: (received) => {
          arrived.open(received)
          return stream ? { pieces: thenSilence(SUPPORTED) } : never
        },
      })
      const sent = request(chatUrl, { method: 'POST' }).on('error', () => undefined)
      sent.end(JSON.stringify({ ...CHAT, stream }))
      if (stream) await once(sent, 'response')
      const { closed } = await arrived.opened
      sent.destroy()
      expect(await closed).toBe(true)
    },
  )

  it('relays a large body whole from an upstream that then closes the connection', async () => {
    const raw = Array.from({ length: 40 }, (_, index) => `${index},`.repeat(20_000))
    const script = { raw, headers: { connection: 'close' } }
    const { url } = await startGateway({ ...via, script })
    const text = await (await fetch(`${url}/v1/models/large`)).text()
    expect(text === raw.join('')).toBe(true)
  })
})
