// What the tests of the wire share: a calibration, and a way to drive one exchange in process.

import { expect } from 'vitest'
import { policySettingsSchema } from '../../src/core/policy.ts'
import { createGate, fit } from '../../src/library.ts'
import { chat } from '../../src/protocols/chat/protocol.ts'
import { openExchange } from '../../src/protocols/exchange.ts'
import { DEFAULT_LIMITS } from '../../src/protocols/limits.ts'
import { messages } from '../../src/protocols/messages/protocol.ts'
import { responses } from '../../src/protocols/responses/protocol.ts'
import {
  anthropicEvents,
  anthropicMessage,
  chatEvents,
  completion,
  frame,
  response,
  responseEvents,
  words,
} from '../support/upstream.ts'

export const FERRY = 'The ferry leaves Orrinby at noon.'
export const TICKET = 'A ticket costs twelve crowns.'
export const DOLPHINS = 'Dolphins escort every crossing.'
export const SOURCE = `${FERRY} ${TICKET}`
export const ANSWER = `${FERRY} ${DOLPHINS} ${TICKET}`
export const FALLBACK = policySettingsSchema.parse({}).fallback

export const CHAT = {
  model: 'test-model',
  messages: [
    { role: 'system' as const, content: SOURCE },
    { role: 'user' as const, content: 'When?' },
  ],
}
export const ASKED = { model: 'test-model', instructions: SOURCE, input: 'When?' }
export const CLAUDE = {
  model: 'test-model',
  max_tokens: 99,
  system: SOURCE,
  messages: [{ role: 'user' as const, content: 'When?' }],
}
export const CALL = { id: 'call_1', type: 'function', function: { name: 'book', arguments: '{}' } }

/** Each example repeats its source and then strays, so only what a source says is kept. */
export function calibrate(options = {}, fields = {}) {
  const examples = Array.from({ length: 20 }, (_, index) => {
    const supported = `Ferry ${index} leaves the harbour at dawn.`
    const response = `${supported} The ferry serves lobster at dawn.`
    const errors: [number, number][] = [[supported.length + 1, response.length]]
    return { context: supported, samples: Array(5).fill(supported), response, errors, ...fields }
  })
  return fit(examples, { scorers: 'grounding', combine: 'mean', ...options })
}

export const calibrations = {
  buffered: await calibrate(),
  incremental: await calibrate({ streaming: true }),
}
export const MANNERS = ['buffered', 'incremental'] as const

const incrementalGate = createGate({ calibration: calibrations.incremental })

export function exchangeFor(request: object, { policy = {}, limits = {}, ...options } = {}) {
  const protocol = 'input' in request ? responses : 'max_tokens' in request ? messages : chat
  return openExchange(protocol, JSON.stringify(request), {
    settings: policySettingsSchema.parse(policy),
    gate: incrementalGate,
    limits: { ...DEFAULT_LIMITS, ...limits },
    ...options,
  })
}

export async function* bytesOf(pieces) {
  for await (const piece of pieces) yield typeof piece === 'string' ? Buffer.from(piece) : piece
}

export async function collect(source) {
  const items = []
  for await (const item of source) items.push(item)
  return items
}

export const framed = async (events) => (await collect(events)).map(frame).join('')

/** All that the client would receive. */
export async function streamThrough(request: object, pieces, options = {}) {
  const exchange = exchangeFor({ ...request, stream: true }, options)
  return Buffer.concat(await collect(exchange.filterStream(bytesOf(pieces)))).toString()
}

export const eventsIn = (sent: string) =>
  [...sent.matchAll(/^data: (\{[^\n]*)$/gm)].map(([, data]) => JSON.parse(data))

/** The text of the first choice, or of the whole response. */
export const textIn = (sent: string) =>
  eventsIn(sent)
    .map((event) =>
      event.type === 'response.output_text.delta'
        ? event.delta
        : (event.choices?.[0]?.delta.content ?? event.delta?.text),
    )
    .join('')

export const tokensOf = (pieces: string[]) =>
  pieces.map((token) => ({
    token,
    logprob: -0.5,
    bytes: [...Buffer.from(token)],
    top_logprobs: [{ token: ' Dolphins', logprob: -2, bytes: null }],
  }))

export function spanOf(claim: string, text: string) {
  return { start_index: text.indexOf(claim), end_index: text.indexOf(claim) + claim.length }
}

export const REQUESTS = [
  ['chat', CHAT],
  ['responses', ASKED],
  ['messages', CLAUDE],
] as const

/** A reply with this text, whole and as events, in the protocol of the request. */
export function replyWith(request: object, text: string, pieces = words(text)) {
  if ('input' in request) return { whole: response(text), events: responseEvents(pieces) }
  if (!('max_tokens' in request)) return { whole: completion(text), events: chatEvents([pieces]) }
  const whole = anthropicMessage([text])
  return { whole, events: anthropicEvents(whole, pieces) }
}

/** Filters a reply whole and streamed, and checks that the two give one text and one verdict. */
export async function bothWays(request: object, given, options = {}) {
  const { whole, events } = typeof given === 'string' ? replyWith(request, given) : given
  const reports = []
  const watched = { ...options, onVerdict: (report) => reports.push(report) }
  const body = await exchangeFor(request, watched).filterBody(JSON.stringify(whole))
  const stream = await streamThrough(request, [await framed(events)], watched)
  const reply = JSON.parse(body)
  const parts = reply.content ?? reply.output?.flatMap(({ content }) => content ?? [])
  const spoken = parts?.filter(({ type }) => /^(output_)?text$/.test(type))
  const text = spoken?.map((part) => part.text).join('') ?? reply.choices[0].message.content ?? ''
  expect(textIn(stream)).toBe(text)
  expect(reports[1].verdict).toEqual(reports[0].verdict)
  return { ...reports[0], reply, text, events: eventsIn(stream), body, stream, sent: body + stream }
}
