import { describe, expect, it } from 'vitest'
import {
  anthropicEvents,
  anthropicMessage,
  blocksIn,
  chunk,
  completion,
  message,
  response,
  responseEvents,
  words,
} from '../support/upstream.ts'
import {
  ANSWER,
  ASKED,
  bothWays,
  CALL,
  CHAT,
  CLAUDE,
  DOLPHINS,
  FALLBACK,
  FERRY,
  SOURCE,
} from './wire.ts'

const THOUGHT = 'Perhaps the timetable says.'
const tools = [{ type: 'function', name: 'book' }]
const ITEM = { id: 'fc_1', type: 'function_call', call_id: 'call_1', name: 'book', arguments: '{}' }
const USE = { type: 'tool_use', id: 'toolu_1', name: 'book', input: { seats: 2 } }

function chatReply({ content, ...fields }) {
  const deltas = Object.entries(fields).flatMap(([name, value]) =>
    (typeof value === 'string' ? words(value) : [value]).map((piece) => chunk({ [name]: piece })),
  )
  const said = words(content).map((piece) => chunk({ content: piece }))
  const events = [...deltas, ...said, chunk({ tool_calls: [CALL] }), '[DONE]']
  return { whole: completion({ content, ...fields, tool_calls: [CALL] }), events }
}
const responseOf = (...output) => ({ whole: response(output), events: responseEvents({ output }) })
function messageOf(...blocks) {
  const whole = anthropicMessage(blocks)
  return { whole, events: anthropicEvents(whole) }
}

describe.each([
  ['chat', CHAT, (content) => chatReply({ content })],
  ['responses', ASKED, (text) => responseOf(message([text]), ITEM)],
  ['messages', CLAUDE, (text) => messageOf(text, USE)],
])('a remark before a tool call, in %s,', (_, request, replyOf) => {
  it('is filtered', async () => {
    expect((await bothWays(request, replyOf(ANSWER))).text).toBe(SOURCE)
  })

  it('never gets the fallback', async () => {
    const { text, verdict, sent } = await bothWays(request, replyOf(DOLPHINS))
    expect([text, verdict.status, verdict.text]).toEqual(['', 'withheld', ''])
    expect(sent).toContain('"book"')
  })
})

describe('commentary', () => {
  const phases = (remark, answer) =>
    responseOf(
      { ...message([remark], 'msg_0'), phase: 'commentary' },
      { ...message([answer]), phase: 'final_answer' },
    )
  const textsOf = ({ reply }) => reply.output.map(({ content }) => content[0].text)

  it.each([
    ['fails too', 'Whales sing along.', ''],
    ['is kept', FERRY, FERRY],
  ])('leaves the fallback to the final message when it %s', async (_, remark, shown) => {
    const result = await bothWays(ASKED, phases(remark, DOLPHINS))
    expect(textsOf(result)).toEqual([shown, FALLBACK])
    expect(result.verdict.status).toBe('withheld')
  })

  it('does not spoil the JSON that follows it', async () => {
    const request = { ...ASKED, text: { format: { type: 'json_object' } } }
    const result = await bothWays(request, phases(`${FERRY} ${DOLPHINS}`, `{"say":"${ANSWER}"}`))
    expect(textsOf(result)).toEqual([FERRY, `{"say":"${SOURCE}"}`])
  })
})

describe('reasoning beside a tool call', () => {
  const listed = expect.arrayContaining([{ kind: 'reasoning' }, { kind: 'tool-call' }])

  it.each([
    ['reasoning_content', THOUGHT],
    ['reasoning_details', [{ type: 'reasoning.encrypted', data: 'b3BhcXVl' }]],
  ])('stays in %s, and comes before the call', async (name, value) => {
    const given = chatReply({ content: '', [name]: value })
    const { reply, events, verdict } = await bothWays({ ...CHAT, tools }, given)
    expect(reply.choices[0].message[name]).toEqual(value)
    expect(events.map(({ choices }) => choices[0].delta).slice(0, 2)).toEqual([
      { [name]: value },
      { tool_calls: [CALL] },
    ])
    expect(verdict.unchecked).toEqual(listed)
  })

  it("stays as a response's item, less the summary that no provider needs", async () => {
    const content = [{ type: 'reasoning_text', text: THOUGHT }]
    const item = { id: 'rs_1', type: 'reasoning', content, summary: [] }
    const summary = [{ type: 'summary_text', text: DOLPHINS }]
    const given = responseOf({ ...item, summary }, message([FERRY]), ITEM)
    const { reply, events, verdict, sent } = await bothWays({ ...ASKED, tools }, given)
    const done = events.filter(({ type }) => type === 'response.output_item.done')
    expect(reply.output).toEqual([item, message([FERRY]), ITEM])
    expect(done.map((event) => event.item)).toEqual(reply.output)
    expect(verdict.unchecked).toEqual(listed)
    expect(sent).not.toContain('Dolphins')
  })

  it.each([[[]], [[SOURCE]]])("stays as Anthropic's thinking block: %#", async (texts) => {
    const thinking = { type: 'thinking', thinking: THOUGHT, signature: 'c2lnbmVk' }
    const given = messageOf(thinking, ...texts, USE)
    const { reply, events, verdict } = await bothWays({ ...CLAUDE, tools }, given)
    expect(reply.content).toEqual(given.whole.content)
    expect(blocksIn(events)).toEqual(reply.content)
    expect(verdict.unchecked).toEqual(listed)
  })
})
