import { describe, expect, it, vi } from 'vitest'
import { createGate } from '../../src/library.ts'
import { chatEvents, completion, response } from '../support/upstream.ts'
import {
  ANSWER,
  ASKED,
  CHAT,
  calibrate,
  DOLPHINS,
  eventsIn,
  exchangeFor,
  FALLBACK,
  FERRY,
  framed,
  SOURCE,
  streamThrough,
  TICKET,
  textIn,
} from './wire.ts'

const replyTo = (request, text) => ('input' in request ? response(text) : completion(text))

async function run(request, text = ANSWER, options = {}) {
  const reports = []
  const exchange = exchangeFor(request, { onVerdict: (each) => reports.push(each), ...options })
  const reply = JSON.parse(await exchange.filterBody(JSON.stringify(replyTo(request, text))))
  const content = reply.choices?.[0].message.content ?? reply.output?.[0].content[0].text
  return { ...reports[0], reply, content, forwarded: exchange.body }
}

describe('a request', () => {
  it('gives its last user message as the prompt, its turn, and the rest as context', async () => {
    const picture = { type: 'image_url', image_url: { url: 'data:,' } }
    const messages = [
      { role: 'developer', content: 'Be brief.' },
      { role: 'user', content: 'Hello.' },
      { role: 'assistant', content: DOLPHINS },
      { role: 'user', content: [picture, { type: 'text', text: 'When?' }] },
      { role: 'assistant', content: null, tool_calls: [] },
      { role: 'tool', content: SOURCE },
    ]
    const { example, content } = await run({ model: 'alias', messages })
    const context = `Be brief.\n\nHello.\n\n${SOURCE}`
    expect(example).toEqual({
      prompt: 'When?',
      context,
      turn: 1,
      model: 'test-model',
      response: ANSWER,
    })
    expect(content).toBe(SOURCE)
  })

  it('is read in the same way from the items of the Responses API', async () => {
    const input = [
      { role: 'user', content: [{ type: 'input_text', text: 'When?' }] },
      { type: 'reasoning', content: [{ type: 'reasoning_text', text: DOLPHINS }] },
      { type: 'function_call', name: 'look', arguments: DOLPHINS },
      { type: 'function_call_output', output: TICKET },
    ]
    const { example } = await run({ instructions: FERRY, input })
    expect(example).toMatchObject({ prompt: 'When?', context: `${FERRY}\n\n${TICKET}`, turn: 0 })
    expect((await run({ ...ASKED, previous_response_id: 'resp_0' })).example.turn).toBeUndefined()
  })

  it('may override that in a claimgate field, which is not forwarded', async () => {
    const claimgate = {
      context: DOLPHINS,
      group: 'qa',
      features: { views: 2 },
      conversation: 'c7',
      turn: 4,
    }
    const { example, forwarded, content } = await run({ ...CHAT, claimgate })
    expect(example).toMatchObject(claimgate)
    expect(JSON.parse(forwarded)).toEqual(CHAT)
    expect(content).toBe(DOLPHINS)
    expect((await run({ ...CHAT, claimgate: { context: null } })).content).toBe(SOURCE)
  })

  it('loses only that field, wherever it stands and whatever else has its name', () => {
    const claimgate = { group: 'qa' }
    const rest = { ...CHAT, metadata: { first: 1, claimgate } }
    for (const request of [
      { claimgate, ...rest },
      { ...CHAT, claimgate, ...rest },
      { ...rest, claimgate },
    ]) {
      expect(JSON.parse(exchangeFor(request).body)).toEqual(rest)
    }
  })

  it.each([
    [{ ...CHAT, claimgate: { contxt: 'x' } }, /"claimgate".*contxt/],
    [{ ...CHAT, claimgate: { turn: -1 } }, /"claimgate": turn/],
    [[], /not a JSON object/],
    [{ ...CHAT, modalities: ['text', 'audio'] }, /audio.*onFailure/],
    [{ ...ASKED, background: true }, /background/],
  ])('is refused before it is sent: %#', (request, message) => {
    expect(() => exchangeFor(request)).toThrow(message)
  })

  it('may nest to the limit and no deeper, whatever its strings hold', () => {
    const nested = (depth) =>
      JSON.parse(`${'['.repeat(depth)}"\\"${'['.repeat(99)}"${']'.repeat(depth)}`)
    expect(() => exchangeFor({ ...CHAT, deep: nested(63) })).not.toThrow()
    expect(() => exchangeFor({ ...CHAT, deep: nested(64) })).toThrow(/more than 64 deep/)
  })
})

it('warns of an answer from a model that the calibration has not seen', async () => {
  const gateFor = async (model) => createGate({ calibration: await calibrate({}, { model }) })
  const warningsWith = async (model) =>
    (await run(CHAT, ANSWER, { gate: await gateFor(model) })).reply.claimgate.choices[0].warnings
  expect(await warningsWith('test-model')).toBeUndefined()
  expect(await warningsWith('another')).toEqual([expect.stringContaining('"test-model"')])
})

describe('JSON output', () => {
  const request = { ...CHAT, response_format: { type: 'json_object' } }
  const policy = { jsonFields: ['answer', 'stops[].note'] }
  const json = (answer, note) =>
    `{ "id": 12345678901234567890, "answer": "${answer}",\n  "stops": [{"name": "Zeal", "note": "${note}"}] }`

  it('has the named strings filtered, and the rest left as it was', async () => {
    const text = json(ANSWER, `\\"${DOLPHINS}\\"`)
    const { content, verdict } = await run(request, text, { policy })
    expect(content).toBe(json(SOURCE, ''))
    expect(verdict).toMatchObject({ kept: 2, removed: 2, unchecked: [{ kind: 'json' }] })
    expect(textIn(await streamThrough(request, [await framed(chatEvents(text))], { policy }))).toBe(
      content,
    )
    expect((await run(ASKED, text, { policy })).content).toBe(content)
  })

  it('is filtered in both places if a key is repeated', async () => {
    const { content } = await run(request, `{"answer":"${DOLPHINS}","answer":"${FERRY}"}`, {
      policy,
    })
    expect(content).toBe(`{"answer":"","answer":"${FERRY}"}`)
  })

  it('stays JSON when it is withheld', async () => {
    expect((await run(request, json(DOLPHINS, DOLPHINS), { policy })).content).toBe(
      json(FALLBACK, ''),
    )
  })

  it('is withheld when it is cut short', async () => {
    const { content, verdict } = await run(request, `{"answer": "${FERRY}`, { policy })
    expect([content, verdict.status]).toEqual([FALLBACK, 'withheld'])
    expect(verdict.reason).toMatch(/not valid JSON/)
  })

  it('is marked unchecked if it has none of the named fields', async () => {
    const text = JSON.stringify({ other: ANSWER })
    const { content, verdict } = await run(request, text, { policy })
    expect([content, verdict.status]).toEqual([text, 'unchecked'])
  })

  it('leaves prose to be filtered as prose', async () => {
    expect((await run(CHAT, ANSWER, { policy })).content).toBe(SOURCE)
  })
})

describe('shadow mode', () => {
  it.each([
    ['with a calibration', {}, { status: 'checked', text: SOURCE, removed: 1 }],
    ['without one', { gate: undefined }, { status: 'unchecked', text: ANSWER }],
  ])('changes no byte, and reports afterwards, %s', async (_, given, verdict) => {
    const [onVerdict, work] = [vi.fn(), []]
    const options = {
      policy: { mode: 'shadow' },
      onVerdict,
      defer: (each) => work.push(each),
      ...given,
    }
    const whole = JSON.stringify(completion({ content: ANSWER, reasoning: 'Hm.' }), null, 1)
    expect(await exchangeFor(CHAT, options).filterBody(whole)).toBe(whole)
    expect(onVerdict).not.toHaveBeenCalled()
    const stream = await framed(chatEvents(ANSWER))
    expect(await streamThrough(CHAT, stream.match(/.{1,99}/gs), options)).toBe(stream)
    expect(await exchangeFor(CHAT, options).filterBody('Not JSON.')).toBe('Not JSON.')
    await Promise.all(work)
    const report = { mode: 'shadow', example: { context: SOURCE, response: ANSWER }, verdict }
    expect(onVerdict.mock.calls.flat()).toMatchObject([
      { ...report, streamed: false },
      { ...report, streamed: true },
    ])
  })
})

describe('resampling', async () => {
  const calibration = await calibrate({ scorers: 'consistency', streaming: true })
  const gate = createGate({ calibration })
  const sample = (request) => vi.fn(async () => JSON.stringify(replyTo(request, SOURCE)))
  const stalling = () =>
    vi.fn((_, signal) => new Promise((_, reject) => signal.addEventListener('abort', reject)))

  it.each([CHAT, ASKED])(
    'starts before the answer has come, and feeds consistency',
    async (request) => {
      const send = sample(request)
      const exchange = exchangeFor({ ...request, claimgate: { context: DOLPHINS } }, { gate, send })
      await vi.waitFor(() => expect(send).toHaveBeenCalledTimes(gate.samples))
      const reply = await exchange.filterBody(JSON.stringify(replyTo(request, ANSWER)))
      expect(reply).toContain(`"${SOURCE}"`)
      expect(reply).not.toContain('Dolphins')
    },
  )

  it('asks for plain, varied answers that run no tool', async () => {
    const send = sample(CHAT)
    const tools = [{ type: 'function' }]
    const request = {
      ...CHAT,
      tools,
      n: 1,
      seed: 1,
      temperature: 0,
      logprobs: true,
      stream_options: {},
    }
    const sent = await streamThrough(request, [await framed(chatEvents(ANSWER))], { gate, send })
    expect(textIn(sent)).toBe(SOURCE)
    expect(JSON.parse(send.mock.calls[0][0])).toEqual({ ...CHAT, tools, tool_choice: 'none' })
  })

  it('reports its samples with the answer', async () => {
    const { example } = await run(CHAT, ANSWER, { gate, send: sample(CHAT) })
    expect(example.samples).toEqual(Array(gate.samples).fill(SOURCE))
  })

  it('is not done for scorers that need none, nor into a stored conversation', async () => {
    const send = sample(ASKED)
    await run(ASKED, ANSWER, { send })
    const { verdict } = await run({ ...ASKED, conversation: 'conv_1' }, ANSWER, { gate, send })
    expect(verdict).toMatchObject({
      status: 'withheld',
      reason: expect.stringMatching(/conversation/),
    })
    expect(send).not.toHaveBeenCalled()
  })

  it.each([
    ['withhold', 'withheld', FALLBACK],
    ['pass', 'unchecked', ANSWER],
  ])('that loses one sample fails, which on %s is %s', async (onFailure, status, text) => {
    const send = () => sample(CHAT).mockRejectedValueOnce(new Error(DOLPHINS))
    const options = { gate: createGate({ calibration, onFailure }), policy: { onFailure } }
    const { content, reply } = await run(CHAT, ANSWER, { ...options, send: send() })
    expect([content, reply.claimgate.choices[0].status]).toEqual([text, status])
    expect(JSON.stringify(reply.claimgate)).not.toContain('Dolphins')
    const sent = await streamThrough(CHAT, [await framed(chatEvents(ANSWER))], {
      ...options,
      send: send(),
    })
    expect(textIn(sent)).toBe(text)
    expect(eventsIn(sent).at(-1).claimgate).toEqual(reply.claimgate)
  })

  it('gives up on samples that never come', async ({ onTestFinished }) => {
    vi.useFakeTimers({ toFake: ['setTimeout'] })
    onTestFinished(() => vi.useRealTimers())
    const result = run(CHAT, ANSWER, { gate, send: stalling() })
    await vi.advanceTimersByTimeAsync(31_000)
    expect((await result).verdict.reason).toMatch(/too long/)
  })

  it.each(['leaves', 'cancels the stream', 'gets an error'])(
    'stops if the client %s',
    async (way) => {
      const [send, leaving] = [stalling(), new AbortController()]
      const exchange = exchangeFor(CHAT, { gate, send, signal: leaving.signal })
      await vi.waitFor(() => expect(send).toHaveBeenCalledTimes(gate.samples))
      if (way === 'leaves') leaving.abort()
      else if (way === 'gets an error') exchange.close()
      else await exchange.filterStream(chatEvents('')).cancel()
      expect(send.mock.calls.map(([, signal]) => signal.aborted)).not.toContain(false)
    },
  )
})
