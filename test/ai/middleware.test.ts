// With version 6 of the AI SDK, which runs on Node 20. test/sdk has version 7, and real providers.
import { generateText, simulateReadableStream, streamText, wrapLanguageModel } from 'ai'
import { MockLanguageModelV3 } from 'ai/test'
import { expect, it, vi } from 'vitest'
import { claimgateMiddleware } from '../../src/ai.ts'
import {
  ANSWER,
  calibrations,
  collect,
  DOLPHINS,
  FALLBACK,
  FERRY,
  SOURCE,
  TICKET,
} from '../protocols/wire.ts'
import { words } from '../support/upstream.ts'

const usage = { inputTokens: { total: 1 }, outputTokens: { total: 1 } }
const finishReason = { unified: 'stop', raw: 'stop' }
const text = (text) => ({ type: 'text', text })
const signed = { acme: { signature: 'c2lnbmVk' } }
const THOUGHT = { type: 'reasoning', text: 'Perhaps whales.', providerMetadata: signed }
const CALL = {
  type: 'tool-call',
  toolCallId: 'call_1',
  toolName: 'book',
  input: '{}',
  dynamic: true,
}

function eventsOf(part, index) {
  const { type, providerMetadata } = part
  if (part.text === undefined) return [part]
  const id = `${index}`
  const deltas = words(part.text).flatMap((delta) => [
    { type: 'raw', rawValue: delta },
    { type: `${type}-delta`, id, delta },
  ])
  return [{ type: `${type}-start`, id }, ...deltas, { type: `${type}-end`, id, providerMetadata }]
}

function modelFor(content, options = {}, providerMetadata = undefined) {
  const ending = { usage, finishReason, providerMetadata }
  const chunks = [...content.flatMap(eventsOf), { type: 'finish', ...ending }]
  const model = new MockLanguageModelV3({
    doGenerate: { content, ...ending, warnings: [], response: { body: content } },
    doStream: {
      stream: simulateReadableStream({ chunks, initialDelayInMs: null, chunkDelayInMs: null }),
    },
  })
  const middleware = claimgateMiddleware({ calibration: calibrations.incremental, ...options })
  return wrapLanguageModel({ model, middleware })
}

/** Asks whole and streamed, and checks that the two agree. */
async function both(model, settings = {}) {
  const call = { model, system: SOURCE, prompt: 'When?', ...settings }
  const whole = await generateText(call)
  const streamed = streamText({ ...call, includeRawChunks: true })
  const events = await collect(streamed.fullStream)
  expect(await streamed.text).toBe(whole.text)
  expect(await streamed.reasoning).toEqual(whole.reasoning)
  expect(await streamed.providerMetadata).toEqual(whole.providerMetadata)
  const sent = JSON.stringify([whole.steps, events])
  return { whole, events, sent, verdict: whole.providerMetadata?.claimgate }
}

it('filters an answer, and leaves removed text in no part of the result', async () => {
  const source = {
    type: 'source',
    sourceType: 'url',
    id: 's',
    url: 'https://example.com',
    title: DOLPHINS,
  }
  const metadata = {
    acme: { logprobs: [{ token: 'Dolphins' }], excerpt: 'escort every', region: 'EU' },
  }
  const { whole, events, sent, verdict } = await both(
    modelFor([THOUGHT, text(ANSWER), source], {}, metadata),
  )
  expect(verdict).toMatchObject({ status: 'checked', kept: 2, removed: 1 })
  expect(events.flatMap((event) => (event.type === 'text-delta' ? event.text : []))).toEqual([
    FERRY,
    ` ${TICKET}`,
  ])
  expect(whole.reasoning).toEqual([{ ...THOUGHT, text: '' }])
  expect(whole.providerMetadata.acme).toEqual({ region: 'EU' })
  expect(sent).not.toMatch(/Dolphins|escort|whales/)
})

it('keeps reasoning beside a tool call, and gives a remark no fallback', async () => {
  const { whole, verdict } = await both(modelFor([THOUGHT, text(DOLPHINS), CALL]))
  expect([whole.text, whole.reasoning, whole.toolCalls.length]).toEqual(['', [THOUGHT], 1])
  expect(verdict.unchecked).toEqual([{ kind: 'reasoning' }, { kind: 'tool-call' }])
})

it.each([
  ['providerOptions', [], { providerOptions: { claimgate: { context: SOURCE } } }],
  [
    'a text file',
    [],
    {
      prompt: [
        {
          role: 'user',
          content: [{ type: 'file', mediaType: 'text/plain', data: Buffer.from(SOURCE) }],
        },
      ],
    },
  ],
  [
    "a provider's own tool",
    [
      { ...CALL, providerExecuted: true },
      { ...CALL, type: 'tool-result', result: { pages: SOURCE } },
    ],
    {},
  ],
])('takes sources from %s', async (_, before, settings) => {
  const { whole } = await both(modelFor([...before, text(ANSWER)]), {
    system: undefined,
    ...settings,
  })
  expect(whole.text).toBe(SOURCE)
})

it('gives the fallback when nothing is kept', async () => {
  expect((await both(modelFor([text(DOLPHINS)]))).whole.text).toBe(FALLBACK)
})

it('changes nothing in shadow mode, and still reports', async () => {
  const onVerdict = vi.fn()
  const { whole, verdict } = await both(modelFor([text(ANSWER)], { mode: 'shadow', onVerdict }))
  expect([whole.text, verdict]).toEqual([ANSWER, undefined])
  expect(onVerdict.mock.calls).toMatchObject(Array(2).fill([{ removed: 1 }, { response: ANSWER }]))
})

it('drops the text that it held back when the stream fails', async () => {
  const model = modelFor([text(`${FERRY} A ticket costs`), { type: 'error', error: 'Overloaded' }])
  const onError = vi.fn()
  const { textStream } = streamText({ model, system: SOURCE, prompt: 'When?', onError })
  expect(await collect(textStream)).toEqual([FERRY])
  expect(onError).toHaveBeenCalledWith({ error: 'Overloaded' })
})
