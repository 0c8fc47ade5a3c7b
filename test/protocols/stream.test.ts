import { setImmediate as nextTurn } from 'node:timers/promises'
import { describe, expect, it, vi } from 'vitest'
import { createGate } from '../../src/library.ts'
import { chatEvents, chunk, frame, responseEvents, words } from '../support/upstream.ts'
import {
  ANSWER,
  ASKED,
  bytesOf,
  CHAT,
  calibrations,
  DOLPHINS,
  eventsIn,
  exchangeFor,
  FERRY,
  framed,
  SOURCE,
  streamThrough,
  textIn,
} from './wire.ts'

const STREAMED = { ...CHAT, stream: true }
const withoutKeepAlives = (sent) => sent.replaceAll(': keep-alive\n\n', '')
const errorIn = (sent) => eventsIn(sent).at(-1).error

/** A source that counts its reads, and notes when it is closed. */
function watched(next) {
  const source = { next: vi.fn(next), return: vi.fn(async () => ({ done: true })) }
  return { source, reply: { [Symbol.asyncIterator]: () => source } }
}

const endless = (event) => watched(async () => ({ value: Buffer.from(frame(event)) }))

describe('the bytes of a stream', () => {
  const text = 'Café 🛳 漢字.'
  const context = { claimgate: { context: text } }

  it.each([
    ['LF', '\n'],
    ['CRLF', '\r\n'],
  ])('give the same result for a cut at every byte, with %s', async (_, ending) => {
    const short = [{ choices: [{ delta: { content: `${text} Dolphins fly.` } }] }, '[DONE]']
    const bytes = Buffer.from(`\uFEFF: hello\n\n${await framed(short)}`.replaceAll('\n', ending))
    const through = async (pieces) =>
      withoutKeepAlives(await streamThrough({ ...CHAT, ...context }, pieces))
    const uncut = await through([bytes])
    expect(textIn(uncut)).toBe(text)
    expect(uncut).toMatch(/^: hello\n\n/)
    for (let cut = 0; cut <= bytes.length; cut++) {
      expect(await through([bytes.subarray(0, cut), bytes.subarray(cut)])).toBe(uncut)
    }
  })

  it('may come one at a time', async () => {
    const bytes = Buffer.from(await framed(responseEvents([`${text} Dolphins fly.`])))
    const singly = Array.from(bytes, (byte) => Uint8Array.of(byte))
    expect(textIn(await streamThrough({ ...ASKED, ...context }, singly))).toBe(text)
  })

  it.each([
    ['[DONE]', (all) => all.replace('data: [DONE]\n\n', '')],
    ['the last blank line', (all) => all.trimEnd()],
    ['a finish reason', (all) => all.replace('"stop"', 'null')],
  ])('may lack %s', async (_, spoil) => {
    const sent = await streamThrough(CHAT, [spoil(await framed(chatEvents(ANSWER)))])
    expect(textIn(sent)).toBe(SOURCE)
    expect(sent).toMatch(/"claimgate":.*\n\ndata: \[DONE\]\n\n$/)
  })
})

describe('the chunks of a stream', () => {
  const stop = (index = 0, fields = {}) => chunk({}, { index, finish_reason: 'stop' }, fields)
  const through = async (events, fields = {}) =>
    streamThrough({ ...CHAT, ...fields }, [await framed([...events, '[DONE]'])])

  it('may be one, whose usage is then counted once', async () => {
    const usage = { total_tokens: 3 }
    const only = chunk(
      { role: 'assistant', content: ANSWER },
      { finish_reason: 'length' },
      { usage },
    )
    const events = eventsIn(await through([only]))
    expect(events.filter((event) => event.usage)).toEqual([events.at(-1)])
    expect(events.at(-1).choices[0].finish_reason).toBe('length')
  })

  it('carry the verdict although fewer choices came than were asked for', async () => {
    const events = eventsIn(await through([chunk({ content: ANSWER }), stop()], { n: 2 }))
    expect(events.at(-1).claimgate.choices).toMatchObject([{ removed: 1 }])
  })

  it('may hold content parts', async () => {
    const thinking = { type: 'thinking', thinking: 'Perhaps whales.' }
    const sent = await through([chunk({ content: [thinking, { type: 'text', text: ANSWER }] })])
    expect(textIn(sent)).toBe(SOURCE)
    expect(sent).not.toContain('whales')
  })

  it('may each repeat the text so far, which is not sent on after a blank piece', async () => {
    const pieces = [`${FERRY} `, DOLPHINS, '\n\n', 'A ', 'ticket costs twelve crowns.', ' Yes it']
    const soFar = (at) => pieces.slice(0, at + 1).join('')
    const sent = await through(
      pieces.map((content, at) => chunk({ content }, {}, { text: soFar(at) })),
    )
    expect(textIn(sent)).toContain('twelve crowns')
    expect(sent).not.toContain('Dolphins')
  })

  it('are never reported as checked when their text is in an unknown field', async () => {
    const events = eventsIn(await through([chunk({}, { text: 'Dolphins' }), stop()]))
    expect(events.at(-1).claimgate.choices[0].status).toBe('unchecked')
  })

  it.each([
    ['an index out of range', [chunk({ content: DOLPHINS }, { index: 1e9 })]],
    ['a delta that is text', [chunk({}, { delta: DOLPHINS })]],
    ['no choice at all', []],
  ])('are refused for %s', async (_, events) => {
    const sent = await through(events)
    expect(errorIn(sent).code).toBe('upstream_error')
    expect(sent).not.toContain('Dolphins')
  })
})

describe('limits', () => {
  it('take an event at the limit, and none past it', async () => {
    const event = chunk({ content: FERRY }, { finish_reason: 'stop' })
    const eventLength = JSON.stringify(event).length
    const through = (limits) => streamThrough(CHAT, [...frame(event)], { limits })
    expect(textIn(await through({ eventLength }))).toBe(FERRY)
    expect(errorIn(await through({ eventLength: eventLength - 1 })).code).toBe('limit_exceeded')
  })

  it.each([
    ['chat', CHAT, (content) => chunk({ content })],
    ['response', ASKED, (delta) => ({ type: 'response.output_text.delta', delta })],
  ])('count a streamed %s in bytes, even across half a character', async (_, request, eventOf) => {
    const events = await framed(['é\ud83d', '\udef3'].map(eventOf))
    const through = (answerBytes) => streamThrough(request, [events], { limits: { answerBytes } })
    expect(errorIn(await through(6)).code).toBe('upstream_interrupted')
    expect(errorIn(await through(5)).message).toContain('limit of 5 bytes')
  })

  const nested = JSON.parse(`${'['.repeat(70)}${']'.repeat(70)}`)
  const delta = { type: 'response.output_text.delta', delta: 'on and on ' }

  it.each([
    ['a line', CHAT, watched(async () => ({ value: Buffer.from('x'.repeat(100)) }))],
    ['an answer', CHAT, endless(chunk({ content: 'on and on ' }))],
    ['a response', ASKED, endless(delta)],
    ['logprobs', CHAT, endless(chunk({}, { logprobs: { content: [{ token: 'on' }] } }))],
    ['unknown events', ASKED, endless({ type: 'response.caption.delta', delta: 'on' })],
    ['nesting', CHAT, endless(chunk({ nested }))],
  ])('stop %s without end, and close the upstream', async (_, request, { source, reply }) => {
    const limits = { eventLength: 500, answerBytes: 500, replyBytes: 2000 }
    const sent = await new Response(exchangeFor(request, { limits }).filterStream(reply)).text()
    expect(errorIn(sent)).toMatchObject({
      code: 'limit_exceeded',
      message: expect.stringMatching(/raise/),
    })
    expect(source.next.mock.calls.length).toBeLessThan(100)
    await vi.waitFor(() => expect(source.return).toHaveBeenCalled())
  })
})

describe.each(['enforce', 'shadow'])('a reader in %s mode', (mode) => {
  const policy = { mode }

  it('that stalls stops the reading of the upstream', async () => {
    const { source, reply } = endless(chunk({ content: `${FERRY} ` }))
    const reader = exchangeFor(STREAMED, { policy }).filterStream(reply).getReader()
    for (let reads = 0; reads < 5; reads++) await reader.read()
    for (let turns = 0; turns < 20; turns++) await nextTurn()
    expect(source.next.mock.calls.length).toBeLessThanOrEqual(6)
    await reader.cancel()
  })

  it.each(['cancels', 'aborts'])('that %s closes an upstream that is silent', async (way) => {
    const { source, reply } = watched(() => new Promise(() => {}))
    const leaving = new AbortController()
    const exchange = exchangeFor(STREAMED, { policy, signal: leaving.signal })
    const reader = exchange.filterStream(reply).getReader()
    reader.read()
    await nextTurn()
    expect(source.return).not.toHaveBeenCalled()
    if (way === 'aborts') leaving.abort()
    else await reader.cancel()
    expect(source.return).toHaveBeenCalled()
    await reader.cancel()
  })
})

it('sends keep-alive comments, and no text, while it buffers', async () => {
  let resume: (() => void) | undefined
  async function* pieces() {
    yield* words(ANSWER)
    await new Promise<void>((resolve) => {
      resume = resolve
    })
  }
  async function* frames() {
    for await (const event of chatEvents([pieces()])) yield frame(event)
  }
  const gate = createGate({ calibration: calibrations.buffered })
  const body = exchangeFor(STREAMED, { gate, keepAliveMs: 1 }).filterStream(bytesOf(frames()))
  let sent = ''
  for await (const bytes of body) {
    sent += Buffer.from(bytes)
    if (!resume || !sent.endsWith(': keep-alive\n\n'.repeat(3))) continue
    expect(textIn(sent)).toBe('')
    resume()
  }
  expect(textIn(sent)).toBe(SOURCE)
})
