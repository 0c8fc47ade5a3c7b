import { gzipSync } from 'node:zlib'
import { ChatOpenAI } from '@langchain/openai'
import OpenAI from 'openai'
import { describe, expect, it, vi } from 'vitest'
import { latch, startGateway } from '../support/gateway.ts'
import { startJudge } from '../support/judge-server.ts'
import { chatEvents, chunk, completion, USAGE, words } from '../support/upstream.ts'
import {
  ANSWER,
  CALL,
  CHAT,
  calibrate,
  calibrations,
  collect,
  DOLPHINS,
  FALLBACK,
  FERRY,
  framed,
  MANNERS,
  SOURCE,
  spanOf,
  TICKET,
  tokensOf,
} from './wire.ts'

const OPENING = chunk({ role: 'assistant', content: '' })
const CLOSING = [chunk({}, { finish_reason: 'stop' }), '[DONE]']
const spoken = (text) => words(text).map((content) => chunk({ content }))

/** Three ways to read a reply, each giving the first choice's text, and every byte they saw. */
async function start(manner, script, policy = {}) {
  const gateway = await startGateway({ calibration: calibrations[manner], script, policy })
  const seen = []
  async function recording(url, init) {
    const reply = await fetch(url, init)
    seen.push(
      reply
        .clone()
        .text()
        .catch(() => ''),
    )
    return reply
  }
  const configuration = { baseURL: `${gateway.url}/v1`, fetch: recording }
  const client = new OpenAI({ ...configuration, apiKey: 'key', maxRetries: 0 })
  const model = new ChatOpenAI({ model: CHAT.model, apiKey: 'key', configuration, maxRetries: 0 })
  return {
    ...gateway,
    model,
    whole: (fields = {}, options = {}) =>
      client.chat.completions.create({ ...CHAT, ...fields }, options),
    helped: (fields = {}) =>
      client.chat.completions.stream({ ...CHAT, ...fields }).finalChatCompletion(),
    chunks: async (fields = {}) =>
      collect(await client.chat.completions.create({ ...CHAT, ...fields, stream: true })),
    chained: async () =>
      (await collect(await model.stream(CHAT.messages))).reduce((all, next) => all.concat(next)),
    sent: async () => (await Promise.all(seen)).join(''),
  }
}

const contentOf = (reply) => reply.choices[0].message.content

describe.each(MANNERS)('a stream that is %s', (manner) => {
  it('comes to the same text and verdict as the whole reply', async () => {
    const { whole, helped, chained, model, sent } = await start(manner, ANSWER)
    const [plain, streamed] = [await whole(), await helped()]
    expect([contentOf(plain), contentOf(streamed)]).toEqual([SOURCE, SOURCE])
    expect(plain.claimgate.choices).toMatchObject([{ status: 'checked', kept: 2, removed: 1 }])
    expect(streamed.claimgate).toEqual(plain.claimgate)
    expect((await chained()).content).toBe(SOURCE)
    expect((await model.invoke(CHAT.messages)).content).toBe(SOURCE)
    expect(await sent()).not.toContain('Dolphins')
  })

  it('has its verdict before [DONE], on a chunk that has a choice', async () => {
    const { chunks, sent } = await start(manner, ANSWER)
    const all = await chunks()
    expect(all.map(({ choices }) => choices.length)).not.toContain(0)
    expect(all.filter(({ claimgate }) => claimgate)).toEqual([all.at(-1)])
    expect(await sent()).toMatch(/"claimgate":.*\n\ndata: \[DONE\]\n\n$/)
  })

  it('takes chunks with no id, no delta or no choices, and forwards the usage', async () => {
    const azure = {
      id: '',
      object: '',
      created: 0,
      model: '',
      choices: [],
      prompt_filter_results: [1],
    }
    const noDelta = chunk({}, { delta: undefined, content_filter_offsets: { end_offset: 4 } })
    const usage = chunk({}, {}, { choices: [], usage: USAGE })
    const events = [azure, OPENING, noDelta, ...spoken(ANSWER), CLOSING[0], usage, '[DONE]']
    const { helped, chained } = await start(manner, { events })
    expect(await helped()).toMatchObject({
      id: 'chatcmpl-1',
      usage: USAGE,
      prompt_filter_results: [1],
      choices: [{ message: { content: SOURCE }, content_filter_offsets: { end_offset: 4 } }],
      claimgate: { choices: [{ removed: 1 }] },
    })
    expect(await chained()).toMatchObject({ content: SOURCE, usage_metadata: { total_tokens: 18 } })
  })

  it('filters each of several choices alone', async () => {
    const { whole, helped, model } = await start(manner, { text: [DOLPHINS, ANSWER, TICKET] })
    model.n = 3
    for (const reply of [await whole({ n: 3 }), await helped({ n: 3 })]) {
      expect(reply.choices.map(({ message }) => message.content)).toEqual([
        FALLBACK,
        SOURCE,
        TICKET,
      ])
      expect(reply.claimgate.choices).toMatchObject([
        { status: 'withheld', reason: expect.any(String) },
        { status: 'checked', removed: 1 },
        { status: 'checked', removed: 0 },
      ])
    }
    // Not `generate` with `streaming`, which downloads a tokenizer.
    const texts = ['', '', '']
    for await (const { content, response_metadata: about } of await model.stream(CHAT.messages)) {
      if (content !== '') texts[about.completion] += content
    }
    expect(texts).toEqual([FALLBACK, SOURCE, TICKET])
  })

  it('survives reads that end inside an event or a character, with CRLF and comments', async () => {
    const text = `${FERRY} Дельфины 🐬 плывут. ${TICKET}`
    const events = `: warming up\n\n${await framed(chatEvents(text))}`.replaceAll('\n', '\r\n')
    const bytes = Buffer.from(events)
    const cuts = [0, 20, bytes.indexOf('🐬') + 2, bytes.length - 1, bytes.length]
    const raw = cuts.slice(1).map((end, index) => bytes.subarray(cuts[index], end))
    const { helped, chained, sent } = await start(manner, { raw })
    expect(contentOf(await helped())).toBe(SOURCE)
    expect((await chained()).content).toBe(SOURCE)
    expect(await sent()).toMatch(/^: warming up$/m)
  })

  it.each([
    ['breaks off', { events: [OPENING, ...spoken(`${FERRY} ${DOLPHINS}`)], cut: true }, /upstream/],
    ['just stops', { events: [OPENING, ...spoken(`${FERRY} ${DOLPHINS}`)] }, /broke off/],
    ['is in another format', { events: [{ type: 'delta', text: DOLPHINS }] }, /cannot be checked/],
    ['is not JSON', { events: [OPENING, DOLPHINS] }, /cannot be checked/],
    ['has a line without end', { raw: ['data: ', DOLPHINS.repeat(40_000)] }, /limit of 1048576/],
    [
      'reports an error',
      { events: [OPENING, { error: { message: 'Overloaded', failed_generation: DOLPHINS } }] },
      /Overloaded/,
    ],
  ])('ends in an error, and no unchecked text, if the upstream %s', async (_, script, message) => {
    const { helped, chained, sent } = await start(manner, script)
    await expect(helped()).rejects.toThrow(message)
    await expect(chained()).rejects.toThrow(message)
    expect(await sent()).not.toMatch(/Dolphins|\[DONE\]|"checked"/)
  })

  it('stops the upstream when the client leaves', async () => {
    async function* events() {
      yield OPENING
      await latch().opened
    }
    const { client, model, upstream } = await start(manner, () => ({ events: events() }))
    for await (const _ of await client.chat.completions.create({ ...CHAT, stream: true })) break
    const leaving = new AbortController()
    const stream = await model.stream(CHAT.messages, { signal: leaving.signal })
    leaving.abort()
    await collect(stream).catch(() => undefined)
    expect(await Promise.all(upstream.requests.map(({ closed }) => closed))).toEqual([true, true])
  })
})

it('sends the first sentence to each client before the upstream sends its third', async () => {
  const { client, model, upstream } = await start('incremental', '')
  const readers = [
    async (onText) => client.chat.completions.stream(CHAT).on('content', onText).done(),
    async (onText) => {
      for await (const { content } of await model.stream(CHAT.messages)) onText(content)
    },
  ]
  for (const read of readers) {
    const first = latch()
    async function* pieces() {
      yield* words(`${FERRY} ${DOLPHINS}`)
      await first.opened
      yield* words(` ${TICKET}`)
    }
    upstream.reply({ pieces: pieces() })
    const texts = []
    await read((text) => text && texts.push(text) && first.open())
    expect(texts).toEqual([FERRY, ` ${TICKET}`])
  }
})

it("ends the judge's call when the client leaves a stream", async () => {
  const { judge, env, calls } = await startJudge(({ data }) =>
    data.prompt === 'When?' ? { fault: 'stall' } : {},
  )
  const calibration = await calibrate({ scorers: 'entailment', judge })
  const { client } = await startGateway({ calibration, env, script: ANSWER })
  const stream = await client.chat.completions.create({ ...CHAT, stream: true })
  const until = (aborted) =>
    vi.waitFor(
      () => expect(calls.at(-1)).toMatchObject({ data: { prompt: 'When?' }, aborted }),
      30_000,
    )
  await until(false)
  stream.controller.abort()
  await until(true)
})

/** Answers with one message, whole or as the given deltas. */
const either =
  (message, deltas, choice = {}) =>
  (request) => {
    if (request.body.stream) return { events: [OPENING, ...deltas, ...CLOSING] }
    const json = completion(message)
    return { json: { ...json, choices: [{ ...json.choices[0], ...choice }] } }
  }

describe('a message', () => {
  const callDelta = chunk({ content: null, tool_calls: [{ index: 0, ...CALL }] })

  it('passes whole, marked unchecked, if it is only a tool call', async () => {
    const script = either({ tool_calls: [CALL] }, [callDelta])
    const { whole, helped, chained, model } = await start('incremental', script)
    for (const reply of [await whole(), await helped()]) {
      expect(reply.choices[0].message).toMatchObject({ content: null, tool_calls: [CALL] })
      const [verdict] = reply.claimgate.choices
      expect(verdict).toMatchObject({ status: 'unchecked', unchecked: [{ kind: 'tool-call' }] })
      expect(verdict.guarantee).toBeUndefined()
    }
    for (const reply of [await model.invoke(CHAT.messages), await chained()]) {
      expect(reply.tool_calls).toMatchObject([{ name: 'book', args: {} }])
    }
  })

  it('has its text checked, and sent first, beside a tool call', async () => {
    const script = either({ content: ANSWER, tool_calls: [CALL] }, [...spoken(ANSWER), callDelta])
    const { whole, client } = await start('incremental', script)
    const onDone = vi.fn()
    const stream = client.chat.completions.stream(CHAT).on('content.done', onDone)
    for (const reply of [await whole(), await stream.finalChatCompletion()]) {
      expect(reply.choices[0].message).toMatchObject({ content: SOURCE, tool_calls: [CALL] })
      expect(reply.claimgate.choices).toMatchObject([
        { kept: 2, unchecked: [{ kind: 'tool-call' }] },
      ])
    }
    expect(onDone.mock.calls).toMatchObject([[{ content: SOURCE }]])
  })

  it('keeps its refusal, marked unchecked', async () => {
    const refusal = { refusal: 'I will not.' }
    const { whole, helped } = await start('buffered', either(refusal, [chunk(refusal)]))
    for (const reply of [await whole(), await helped()]) {
      expect(reply.choices[0].message).toMatchObject(refusal)
      expect(reply.claimgate.choices).toMatchObject([
        { status: 'unchecked', unchecked: [{ kind: 'refusal' }] },
      ])
    }
  })

  it.each(['reasoning_content', 'reasoning'])(
    'loses %s, unless the policy lets it pass',
    async (name) => {
      const thought = { [name]: 'Perhaps there are whales.' }
      const script = either({ content: FERRY, ...thought }, [chunk(thought), ...spoken(FERRY)])
      const strict = await start('incremental', script)
      await Promise.all([strict.whole(), strict.helped(), strict.chained()])
      expect(await strict.sent()).not.toContain('whales')
      const { whole, helped } = await start('incremental', script, { reasoning: 'pass' })
      for (const reply of [await whole(), await helped()]) {
        expect(reply.choices[0].message).toMatchObject({ content: FERRY, ...thought })
        expect(reply.claimgate.choices[0].unchecked).toEqual([{ kind: 'reasoning' }])
      }
    },
  )

  it('has its annotations moved, and loses those of removed text', async () => {
    const cite = (claim, text) => ({
      type: 'url_citation',
      url_citation: { url: 'https://example.com', title: claim, ...spanOf(claim, text) },
    })
    const annotations = [FERRY, DOLPHINS, TICKET].map((claim) => cite(claim, ANSWER))
    const script = either({ content: ANSWER, annotations }, [
      chunk({ annotations }),
      ...spoken(ANSWER),
    ])
    const { whole, helped } = await start('incremental', script)
    for (const { choices } of [await whole(), await helped()]) {
      expect(choices[0].message.annotations).toEqual([cite(FERRY, SOURCE), cite(TICKET, SOURCE)])
    }
  })

  it.each([
    [
      'only the logprobs of its kept text',
      ANSWER,
      tokensOf(words(SOURCE)).map((token) => ({ ...token, top_logprobs: [] })),
    ],
    ['all its logprobs if nothing is removed', SOURCE, tokensOf(words(SOURCE))],
  ])('keeps %s', async (_, text, expected) => {
    const tokens = tokensOf(words(text))
    const deltas = tokens.map((each) =>
      chunk({ content: each.token }, { logprobs: { content: [each] } }),
    )
    const script = either(text, deltas, { logprobs: { content: tokens, refusal: null } })
    const { whole, helped } = await start('incremental', script)
    for (const { choices } of [await whole(), await helped()]) {
      expect(choices[0].logprobs.content).toEqual(expected)
    }
  })

  it('keeps unknown fields, unless they repeat removed text', async () => {
    const extras = { mood: 'calm', aside: 'Mind the gap.' }
    const echoes = words(ANSWER).map((content) =>
      chunk(
        { content, copy: content },
        { text: content, token_ids: [7] },
        { raw: content, region: 'EU' },
      ),
    )
    const choice = { text: ANSWER, token_ids: [7], rank: 1 }
    const script = either(
      { content: ANSWER, copy: ANSWER, ...extras },
      [chunk(extras, { rank: 1 }), ...echoes],
      choice,
    )
    const { whole, helped, sent } = await start('incremental', script)
    const replies = [await whole(), await helped()]
    for (const reply of replies) {
      expect(reply.choices).toMatchObject([{ rank: 1, message: { content: SOURCE, ...extras } }])
      expect(reply.claimgate.choices[0].unchecked).toEqual([{ kind: 'other' }])
    }
    expect(replies[1].region).toBe('EU')
    expect(await sent()).not.toMatch(/Dolphins|escort|crossing|token_ids/)
  })

  it('is filtered across its content parts', async () => {
    const image = { type: 'image_url', image_url: { url: 'data:,' } }
    const text = (text) => ({ type: 'text', text })
    const thinking = { type: 'thinking', thinking: [text(DOLPHINS)] }
    const content = [
      thinking,
      text(FERRY),
      image,
      text(`${DOLPHINS} A ticket `),
      text('costs twelve crowns.'),
    ]
    const { whole } = await start('buffered', { json: completion({ content }) })
    const reply = await whole()
    expect(contentOf(reply)).toEqual([
      text(FERRY),
      image,
      text('A ticket '),
      text('costs twelve crowns.'),
    ])
    expect(reply.claimgate.choices).toMatchObject([
      { kept: 2, removed: 1, unchecked: [{ kind: 'other' }] },
    ])
  })
})

describe('a whole reply', () => {
  it('does not keep the length and encoding of the body that it replaces', async () => {
    const raw = [gzipSync(JSON.stringify(completion(ANSWER)))]
    const headers = { 'content-encoding': 'gzip', 'x-ratelimit-remaining-requests': '9' }
    const { whole, model } = await start('buffered', { raw, headers })
    const { data, response } = await whole().withResponse()
    expect(contentOf(data)).toBe(SOURCE)
    expect(response.headers.get('content-encoding')).toBeNull()
    expect(response.headers.get('x-ratelimit-remaining-requests')).toBe('9')
    expect((await model.invoke(CHAT.messages)).content).toBe(SOURCE)
  })

  it.each([
    ['text', [DOLPHINS]],
    ['JSON of another kind', [JSON.stringify({ answer: DOLPHINS })]],
    ['a choice with no message', [JSON.stringify({ choices: [{ text: DOLPHINS }] })]],
    ['content that is an object', [JSON.stringify(completion({ content: { value: DOLPHINS } }))]],
    ['too long an answer', [JSON.stringify(completion(DOLPHINS.repeat(40_000)))]],
  ])('is refused if it is %s', async (_, raw) => {
    const { whole, sent } = await start('buffered', { raw })
    await expect(whole()).rejects.toMatchObject({ status: 502 })
    expect(await sent()).not.toContain('Dolphins')
  })

  it.each([
    [true, 'true', true],
    [true, undefined, false],
    [false, 'true', false],
  ])(
    'with explain %s in the policy and %s in the header, shows claims: %s',
    async (explain, header, shows) => {
      const { whole } = await start('buffered', ANSWER, { explain })
      const reply = await whole({}, { headers: { 'x-claimgate-explain': header } })
      expect(JSON.stringify(reply).includes(DOLPHINS)).toBe(shows)
      expect('text' in reply.claimgate.choices[0]).toBe(shows)
    },
  )
})
