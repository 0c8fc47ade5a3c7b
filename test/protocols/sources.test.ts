import { describe, expect, it, vi } from 'vitest'
import { Memory } from '../../src/protocols/memory.ts'
import { post, startGateway } from '../support/gateway.ts'
import { chunk, completion, message, response, responseEvents, words } from '../support/upstream.ts'
import { ANSWER, ASKED, bothWays, CHAT, DOLPHINS, FALLBACK, FERRY, SOURCE, TICKET } from './wire.ts'

const QUESTION = { role: 'user', content: 'When?' }
const BARE = { model: 'test-model', messages: [QUESTION] }
const BARE_INPUT = { model: 'test-model', input: 'When?' }
const dataUrl = `data:text/plain;base64,${btoa(SOURCE)}`
const withPart = (part) => ({ ...BARE, messages: [{ role: 'user', content: [part] }] })
const withItem = (item) => ({ ...BARE_INPUT, input: [QUESTION, item] })

it.each([
  ['documents', { ...BARE, documents: [{ title: 'Port', text: FERRY }, TICKET] }],
  ['documents with data', { ...BARE, documents: [{ id: '1', data: { snippet: SOURCE } }] }],
  ["a template's documents", { ...BARE, chat_template_kwargs: { documents: [{ text: SOURCE }] } }],
  ['a text file', withPart({ type: 'file', file: { file_data: dataUrl } })],
  [
    "a tool's record",
    { ...BARE, messages: [QUESTION, { role: 'tool', content: { facts: SOURCE } }] },
  ],
  [
    'prompt variables',
    {
      ...BARE_INPUT,
      prompt: { id: 'p', variables: { a: FERRY, b: { type: 'input_text', text: TICKET } } },
    },
  ],
  ['an earlier file search', withItem({ type: 'file_search_call', results: [{ text: SOURCE }] })],
  ["a shell's output", withItem({ type: 'shell_call_output', output: [{ stdout: SOURCE }] })],
  ['an item of a new type', withItem({ type: 'atlas_call', result: { page: SOURCE } })],
])('a source in the request may be %s', async (_, request) => {
  expect((await bothWays(request, ANSWER)).text).toBe(SOURCE)
})

describe('a source in the reply', () => {
  const said = words(ANSWER).map((content) => chunk({ content }))

  it.each([
    [
      'file_search',
      { type: 'file_search_call', results: [{ filename: 'port.txt', text: SOURCE }] },
    ],
    [
      'web_search',
      { type: 'web_search_call', results: [{ type: 'text_result', snippet: SOURCE }] },
    ],
    ['mcp', { type: 'mcp_call', arguments: DOLPHINS, output: SOURCE }],
    [
      'code_interpreter',
      { type: 'code_interpreter_call', outputs: [{ type: 'logs', logs: SOURCE }] },
    ],
  ])('may come from %s, after a remark', async (type, item) => {
    const output = [
      message(['Whales sing. They hum.'], 'msg_0'),
      { id: 'c_1', ...item },
      message([ANSWER]),
    ]
    const given = { whole: response(output), events: responseEvents({ output }) }
    expect((await bothWays({ ...BARE_INPUT, tools: [{ type }] }, given)).text).toBe(SOURCE)
  })

  it.each([
    ["Azure's context", { context: { citations: [{ content: SOURCE }] } }],
    ["Groq's tools", { executed_tools: [{ arguments: '{}', output: SOURCE }] }],
  ])('may be %s, which the client gets too', async (_, fields) => {
    const whole = completion({ content: ANSWER, ...fields })
    const { text, reply, events } = await bothWays(BARE, {
      whole,
      events: [chunk(fields), ...said, '[DONE]'],
    })
    expect([text, reply.choices[0].message]).toMatchObject([SOURCE, fields])
    expect(events.map(({ choices }) => choices[0].delta)).toContainEqual(fields)
  })

  it('may ride on every chunk, and share words with a removed claim', async () => {
    const fields = {
      citations: ['https://example.com/dolphins'],
      search_results: [{ title: 'Dolphins of the north', snippet: SOURCE }],
    }
    const events = [...said.map((each) => ({ ...each, ...fields })), '[DONE]']
    const result = await bothWays(BARE, { whole: completion(ANSWER, fields), events })
    expect([result.text, result.reply, result.events.at(-1)]).toMatchObject([
      SOURCE,
      fields,
      fields,
    ])
  })

  it('is never an excerpt of the answer, which is emptied', async () => {
    const fields = {
      citations: [{ start: 34, text: 'phins escort ev' }, { text: 'twelve crowns' }],
    }
    const whole = completion({ content: ANSWER, ...fields })
    const { text, reply, sent } = await bothWays(CHAT, {
      whole,
      events: [...said, chunk(fields), '[DONE]'],
    })
    expect(text).toBe(SOURCE)
    expect(reply.choices[0].message.citations).toEqual([
      { start: 34, text: '' },
      { text: 'twelve crowns' },
    ])
    expect(sent).not.toContain('escort')
  })
})

it.each([
  [BARE, /no source/],
  [{ ...ASKED, instructions: 'Be brief.', previous_response_id: 'resp_0' }, /stored earlier turns/],
  [withPart({ type: 'file', file: { file_id: 'file_1' } }), /a file whose text/],
  [{ ...BARE_INPUT, tools: [{ type: 'file_search' }] }, /sources that the provider found/],
])('a withheld answer says which source could not be seen: %#', async (request, cause) => {
  const { verdict } = await bothWays(request, FERRY)
  expect(verdict.reason).toMatch(cause)
  expect(verdict.reason).toContain('claimgate.context')
})

describe('a conversation that the upstream stores', () => {
  const next = { model: 'test-model', input: 'And the price?', previous_response_id: 'resp_1' }

  it('keeps its sources and counts its turns, for the key that began it', async () => {
    const reports = []
    const { url, settled } = await startGateway({
      script: TICKET,
      observers: [(seen) => reports.push(seen)],
    })
    const ask = async (body, key) => {
      const reply = await post(`${url}/v1/responses`, body, { authorization: `Bearer ${key}` })
      return (await reply.json()).output[0].content[0].text
    }
    await ask(ASKED, 'first')
    expect([await ask(next, 'first'), await ask(next, 'first')]).toEqual([TICKET, TICKET])
    expect(await ask(next, 'second')).toBe(FALLBACK)
    await settled()
    expect(reports.map(({ example }) => example.turn)).toEqual([0, 1, 2, undefined])
  })

  it('is forgotten in time, and when it is too large', async ({ onTestFinished }) => {
    vi.useFakeTimers({ toFake: ['Date'] })
    onTestFinished(() => vi.useRealTimers())
    const memory = new Memory(1000)
    const turns = [{ role: 'system', content: SOURCE }]
    const recallAfter = (milliseconds) => {
      vi.advanceTimersByTime(milliseconds)
      return memory.recall('', 'resp_1')
    }
    memory.keepTurns('', 'resp_1', turns)
    expect([recallAfter(999), recallAfter(2)]).toEqual([turns, undefined])
    memory.keepTurns('', 'resp_1', turns)
    const large = [{ role: 'system', content: 'x'.repeat(2 ** 23) }]
    for (const id of ['a', 'b', 'c']) memory.keepTurns('', id, large)
    expect([recallAfter(0), memory.recall('', 'c')]).toEqual([undefined, large])
  })
})

describe('a follow-up', () => {
  const followUp = (said, ...sources) => ({
    ...BARE,
    messages: [
      ...sources,
      QUESTION,
      { role: 'assistant', content: said },
      { role: 'user', content: 'Shorter.' },
    ],
  })

  async function afterFirstTurn(policy = {}) {
    const options = { memory: new Memory(), policy }
    await bothWays(CHAT, SOURCE, options)
    return (request) => bothWays(request, FERRY, options)
  }

  it('may rest on an answer that was checked here, and its guarantee says so', async () => {
    const { text, verdict } = await (await afterFirstTurn())(followUp(SOURCE))
    expect(text).toBe(FERRY)
    expect(verdict.guarantee.statement).toMatch(/Earlier checked answers/)
  })

  it('is checked as before while the sources of that answer are still there', async () => {
    const { example, verdict } = await (await afterFirstTurn())(followUp(SOURCE, CHAT.messages[0]))
    expect(example.context).toBe(`${SOURCE}\n\nWhen?`)
    expect(verdict.guarantee.statement).not.toMatch(/Earlier/)
  })

  it('may not rest on other words of the assistant, nor on an answer that was only flagged', async () => {
    expect((await (await afterFirstTurn())(followUp(ANSWER))).text).toBe(FALLBACK)
    const flagged = await afterFirstTurn({ mode: 'flag' })
    expect((await flagged(followUp(SOURCE))).verdict.kept).toBe(0)
  })
})
