import { describe, expect, it, vi } from 'vitest'
import { createGate } from '../../src/library.ts'
import { post, startGateway } from '../support/gateway.ts'
import { anthropicEvents, anthropicMessage, blocksIn } from '../support/upstream.ts'
import {
  ANSWER,
  bothWays,
  CLAUDE,
  calibrate,
  collect,
  DOLPHINS,
  eventsIn,
  exchangeFor,
  FALLBACK,
  FERRY,
  framed,
  SOURCE,
  streamThrough,
  TICKET,
} from './wire.ts'

const text = (text, fields = {}) => ({ type: 'text', text, ...fields })
const THINKING = { type: 'thinking', thinking: 'Perhaps whales.', signature: 'c2lnbmVk' }

async function filter(blocks, request = {}, options = {}) {
  const whole = anthropicMessage(blocks)
  const given = { whole, events: anthropicEvents(whole) }
  const result = await bothWays({ ...CLAUDE, ...request }, given, options)
  expect(blocksIn(result.events)).toEqual(result.reply.content)
  expect(result.events.slice(-2)).toMatchObject([
    { type: 'message_delta', claimgate: result.reply.claimgate },
    { type: 'message_stop' },
  ])
  return { ...result, content: result.reply.content }
}

describe('a message', () => {
  it('is filtered, and streams sentence by sentence', async () => {
    const { content, events } = await filter([THINKING, ANSWER])
    expect(content.at(-1)).toEqual(text(SOURCE))
    expect(events.flatMap(({ delta }) => delta?.text ?? [])).toEqual([FERRY, ` ${TICKET}`])
  })

  it('keeps the signature of its thinking, and the words only if the policy says so', async () => {
    const redacted = { type: 'redacted_thinking', data: 'b3BhcXVl' }
    const blocks = [THINKING, redacted, { ...THINKING, signature: '' }, text(FERRY)]
    const strict = await filter(blocks)
    expect(strict.content).toEqual([{ ...THINKING, thinking: '' }, redacted, text(FERRY)])
    expect(strict.sent).not.toMatch(/whales|unchecked/)
    const open = await filter(blocks, {}, { policy: { reasoning: 'pass' } })
    expect([open.content, open.verdict.unchecked]).toEqual([blocks, [{ kind: 'reasoning' }]])
  })

  it('is one text across its cited blocks, of which none is left blank', async () => {
    const cite = (cited_text) => ({ citations: [{ type: 'char_location', cited_text }] })
    const { content, sent } = await filter([
      'The ferry ',
      text('leaves Orrinby at noon', cite(FERRY)),
      '. ',
      text(DOLPHINS, cite('Porpoises are rare.')),
      ' ',
      text(TICKET, cite(TICKET)),
    ])
    expect(content.map((block) => block.text).join('')).toBe(SOURCE)
    expect(content.flatMap(({ citations = [] }) => citations)).toEqual([
      ...cite(FERRY).citations,
      ...cite(TICKET).citations,
    ])
    expect(content.filter((block) => block.text.trim() === '')).toEqual([])
    expect(sent).not.toMatch(/Dolphins|Porpoises/)
  })

  it('becomes the fallback, with no citation, when nothing is kept', async () => {
    const citations = [{ type: 'char_location', cited_text: FERRY }]
    const { content } = await filter([text(DOLPHINS, { citations })])
    expect(content).toEqual([text(FALLBACK, { citations: null })])
  })
})

describe('the sources of a message', () => {
  const ask = (...content) => ({ role: 'user', content: [...content, text('When?')] })
  const document = {
    type: 'document',
    source: { type: 'text', media_type: 'text/plain', data: SOURCE },
  }
  const used = {
    role: 'assistant',
    content: [{ type: 'tool_use', id: 't', name: 'look', input: {} }],
  }
  const result = (content) => ({
    role: 'user',
    content: [{ type: 'tool_result', tool_use_id: 't', content }],
  })
  const found = { type: 'search_result', source: 'port', title: 'Port', content: [text(SOURCE)] }

  it.each([
    ['system blocks', { system: [text(SOURCE, { cache_control: { type: 'ephemeral' } })] }],
    ['a document', { messages: [ask(document)] }],
    ['a search result', { messages: [ask(found)] }],
    ['a tool result', { messages: [ask(), used, result(SOURCE)] }],
    ['a search result from a tool', { messages: [ask(), used, result([found])] }],
  ])('may be %s', async (_, request) => {
    const { content, example } = await filter([ANSWER], { system: undefined, ...request })
    expect([content, example.prompt, example.turn]).toEqual([[text(SOURCE)], 'When?', 0])
  })

  it('may be a page that the API fetched, or the cited part of one that it found', async () => {
    const use = { type: 'server_tool_use', id: 's', name: 'web_search', input: { query: 'ferry' } }
    const page = {
      type: 'web_search_result',
      url: 'https://example.com',
      encrypted_content: 'b3Bh',
    }
    const fetched = {
      type: 'web_fetch_result',
      content: { ...document, source: { type: 'text', data: TICKET } },
    }
    const citations = [{ type: 'web_search_result_location', cited_text: FERRY }]
    const blocks = [
      use,
      { type: 'web_search_tool_result', tool_use_id: 's', content: [page] },
      { type: 'web_fetch_tool_result', tool_use_id: 'f', content: fetched },
      text(ANSWER, { citations }),
    ]
    const { content } = await filter(blocks, {
      system: undefined,
      tools: [{ type: 'web_search_20250305' }],
    })
    expect(content).toEqual([...blocks.slice(0, 3), text(SOURCE, { citations })])
  })
})

it('asks for samples in a way that the API takes', async () => {
  const gate = createGate({ calibration: await calibrate({ scorers: 'consistency' }) })
  const send = vi.fn(async () => JSON.stringify(anthropicMessage([THINKING, SOURCE])))
  const exchange = exchangeFor({ ...CLAUDE, tools: [{ name: 'book' }] }, { gate, send })
  const reply = JSON.parse(await exchange.filterBody(JSON.stringify(anthropicMessage([ANSWER]))))
  expect(reply.content).toEqual([text(SOURCE)])
  expect(JSON.parse(send.mock.calls[0][0]).tool_choice).toEqual({ type: 'none' })
})

it.each([
  ['breaks off', [], 'api_error'],
  [
    'reports an error',
    [{ type: 'error', error: { type: 'overloaded_error', message: 'Busy' } }],
    'overloaded_error',
  ],
])('a stream that %s ends in an error event, and no unchecked text', async (_, ending, type) => {
  const events = await collect(anthropicEvents(anthropicMessage([ANSWER])))
  const sent = await streamThrough(CLAUDE, [await framed([...events.slice(0, -3), ...ending])])
  expect(eventsIn(sent).at(-1)).toMatchObject({ type: 'error', error: { type } })
  expect(sent).toContain('event: error\n')
  expect(sent).not.toMatch(/Dolphins|message_stop/)
})

it("takes and gives keys in x-api-key, and refuses in Anthropic's shape", async () => {
  const env = { CLAIMGATE_UPSTREAM_KEY: 'sk-upstream', CLAIMGATE_ADMIN_TOKEN: 'ours' }
  const { url, upstream } = await startGateway({ env })
  const refused = await post(`${url}/v1/messages`, CLAUDE, { 'x-api-key': 'wrong' })
  expect([refused.status, await refused.json()]).toMatchObject([
    401,
    { type: 'error', error: { type: 'authentication_error', message: expect.any(String) } },
  ])
  const headers = { 'x-api-key': 'ours', 'anthropic-version': '2023-06-01' }
  await post(`${url}/v1/messages?beta=true`, CLAUDE, headers)
  await post(`${url}/v1/messages/count_tokens`, CLAUDE, headers)
  await fetch(`${url}/v1/models`, { headers })
  const sent = { headers: { ...headers, 'x-api-key': 'sk-upstream' } }
  expect(upstream.requests).toMatchObject([{ ...sent, path: '/v1/messages?beta=true' }, sent, sent])
})
