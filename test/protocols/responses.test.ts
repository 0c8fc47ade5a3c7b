import { ChatOpenAI } from '@langchain/openai'
import { describe, expect, it } from 'vitest'
import { latch, startGateway } from '../support/gateway.ts'
import { message, outputText, response, responseEvents, words } from '../support/upstream.ts'
import {
  ANSWER,
  ASKED,
  CHAT,
  calibrations,
  collect,
  DOLPHINS,
  eventsIn,
  FALLBACK,
  FERRY,
  framed,
  MANNERS,
  SOURCE,
  spanOf,
  streamThrough,
  TICKET,
  textIn,
  tokensOf,
} from './wire.ts'

const CALL = { id: 'fc_1', type: 'function_call', call_id: 'call_1', name: 'book', arguments: '{}' }
const THOUGHT = {
  id: 'rs_1',
  type: 'reasoning',
  encrypted_content: 'opaque',
  summary: [{ type: 'summary_text', text: 'Perhaps there are whales.' }],
}

/** Asks for the same output whole and streamed, and checks that the two agree. */
async function both(manner, output, policy = {}) {
  const script = ({ body }) =>
    body.stream ? { events: responseEvents({ output }) } : { json: response(output) }
  const { client } = await startGateway({ calibration: calibrations[manner], script, policy })
  const whole = await client.responses.create(ASKED)
  const stream = client.responses.stream(ASKED)
  const events = await collect(stream)
  const streamed = await stream.finalResponse()
  const of = (type) => events.filter((event) => event.type === `response.${type}`)

  expect(streamed.output).toMatchObject(whole.output)
  expect(streamed.claimgate).toEqual(whole.claimgate)
  expect(of('output_item.done').map(({ item }) => item)).toEqual(whole.output)
  expect(
    of('output_text.delta')
      .map(({ delta }) => delta)
      .join(''),
  ).toBe(whole.output_text)
  expect(
    of('output_text.done')
      .map(({ text }) => text)
      .join(''),
  ).toBe(whole.output_text)
  expect(events.map((event) => event.sequence_number)).toEqual([...events.keys()])
  return { whole, of, verdict: whole.claimgate.choices[0], sent: JSON.stringify([whole, events]) }
}

describe.each(MANNERS)('a response, whole and in a stream that is %s', (manner) => {
  it('is filtered in every event that repeats its text', async () => {
    const { whole, verdict, sent } = await both(manner, [message([ANSWER])])
    expect(whole.output_text).toBe(SOURCE)
    expect(verdict).toMatchObject({ status: 'checked', kept: 2, removed: 1 })
    expect(sent).not.toContain('Dolphins')
  })

  it('is one answer across its messages and parts, around a tool call', async () => {
    const output = [message([`${FERRY} ${DOLPHINS}`, DOLPHINS]), CALL, message([ANSWER], 'msg_2')]
    const { whole, verdict, sent } = await both(manner, output)
    expect(whole.output).toEqual([message([FERRY, '']), CALL, message([SOURCE], 'msg_2')])
    expect(verdict).toMatchObject({ kept: 3, removed: 3, unchecked: [{ kind: 'tool-call' }] })
    expect(sent).not.toContain('Dolphins')
  })

  it('becomes the fallback, once, when nothing is kept', async () => {
    const { whole, verdict } = await both(manner, [message(['', DOLPHINS, DOLPHINS])])
    expect([whole.output_text, verdict.status]).toEqual([FALLBACK, 'withheld'])
  })

  it('has its annotations moved and its logprobs cut', async () => {
    const cite = (claim, text) => [
      { type: 'url_citation', url: 'https://example.com', title: 'Port', ...spanOf(claim, text) },
      {
        type: 'file_citation',
        file_id: 'file_1',
        filename: 'a',
        index: spanOf(claim, text).end_index,
      },
    ]
    const annotations = [FERRY, DOLPHINS, TICKET].flatMap((claim) => cite(claim, ANSWER))
    const part = outputText(ANSWER, { annotations, logprobs: tokensOf(words(ANSWER)) })
    const { whole, of, sent } = await both(manner, [message([part])])
    const moved = [...cite(FERRY, SOURCE), ...cite(TICKET, SOURCE)]
    const [filtered] = whole.output[0].content
    expect(filtered.annotations).toEqual(moved)
    expect(of('output_text.annotation.added').map(({ annotation }) => annotation)).toEqual(moved)
    expect(filtered.logprobs.map(({ token }) => token).join('')).toBe(SOURCE)
    expect(sent).not.toContain('Dolphins')
  })
})

it('loses the words of its reasoning, unless the policy lets them pass', async () => {
  const strict = await both('incremental', [THOUGHT, message([FERRY])])
  expect(strict.whole.output[0]).toEqual({ ...THOUGHT, summary: [] })
  expect(strict.sent).not.toContain('whales')
  expect(strict.verdict.unchecked).toBeUndefined()
  const open = await both('incremental', [THOUGHT, message([FERRY])], { reasoning: 'pass' })
  expect(open.of('reasoning_summary_text.delta')).toHaveLength(1)
  expect(open.verdict.unchecked).toEqual([{ kind: 'reasoning' }])
})

it.each([
  ['tool-call', CALL],
  ['refusal', message([{ type: 'refusal', refusal: 'I will not.' }])],
  ['other', { id: 'new_1', type: 'hologram', caption: 'A ferry at sea.' }],
])('passes an item of the kind %s whole, marked unchecked', async (kind, item) => {
  const { whole, verdict } = await both('incremental', [item])
  expect(whole.output).toEqual([item])
  expect(verdict).toMatchObject({ status: 'unchecked', unchecked: [{ kind }] })
})

it("sends LangChain's ChatOpenAI the first sentence before the upstream's third", async () => {
  const first = latch()
  async function* pieces() {
    yield* words(`${FERRY} ${DOLPHINS}`)
    await first.opened
    yield ` ${TICKET}`
  }
  const script = ({ body }) => (body.stream ? { pieces: pieces() } : ANSWER)
  const { url } = await startGateway({ calibration: calibrations.incremental, script })
  const configuration = { baseURL: `${url}/v1` }
  const model = new ChatOpenAI({ apiKey: 'key', useResponsesApi: true, configuration })
  let text = ''
  for await (const piece of await model.stream(CHAT.messages)) {
    text += piece.text
    if (text === FERRY) first.open()
  }
  expect(text).toBe(SOURCE)
  expect((await model.invoke(CHAT.messages)).text).toBe(SOURCE)
})

describe('a stream that is not as it should be', () => {
  const all = () => collect(responseEvents(ANSWER))
  const ending = async (fields, type = 'response.completed') => [
    ...(await all()).slice(0, -1),
    { type, response: response(ANSWER, fields) },
  ]
  const through = async (events) => streamThrough(ASKED, [await framed(events)])

  it('makes the client raise when it breaks off', async () => {
    const script = { events: (await all()).slice(0, -1) }
    const { client } = await startGateway({ calibration: calibrations.incremental, script })
    await expect(client.responses.stream(ASKED).finalResponse()).rejects.toThrow(/broke off/)
  })

  it('is filtered when it ends incomplete', async () => {
    const sent = await through(await ending({ status: 'incomplete' }, 'response.incomplete'))
    expect(textIn(sent)).toBe(SOURCE)
    expect(sent).not.toContain('Dolphins')
  })

  it('passes on a failure without the text', async () => {
    const error = { code: 'server_error', message: 'Overloaded' }
    const sent = await through(await ending({ status: 'failed', error }, 'response.failed'))
    expect(eventsIn(sent).at(-1)).toMatchObject({ type: 'response.failed', response: { error } })
    expect(sent).not.toContain('Dolphins')
  })

  it('takes the items from earlier events when the last has none', async () => {
    const sent = await through(await ending({ output: [] }))
    expect(eventsIn(sent).at(-1).response.output).toEqual([message([SOURCE])])
  })

  it('fails when the final text is not the text that was streamed', async () => {
    const sent = await through(await ending({ output: [message([`${DOLPHINS} ${FERRY}`])] }))
    expect(eventsIn(sent).at(-1)).toMatchObject({
      type: 'error',
      message: expect.stringMatching(/differs/),
    })
    expect(sent).not.toContain('Dolphins')
  })

  it.each([
    ['drops unknown events that repeat removed text', ANSWER, false],
    ['keeps other unknown events', 'Mind the gap.', true],
  ])('%s', async (_, text, isKept) => {
    const unknown = words(text).map((delta) => ({ type: 'response.caption.delta', delta }))
    const sent = await through((await all()).toSpliced(2, 0, ...unknown))
    expect(sent.includes('response.caption.delta')).toBe(isKept)
    expect(eventsIn(sent).at(-1).response.claimgate.choices[0].unchecked).toEqual([
      { kind: 'other' },
    ])
  })
})
