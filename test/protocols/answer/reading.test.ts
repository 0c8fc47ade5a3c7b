import { describe, expect, it } from 'vitest'
import { Memory } from '../../../src/protocols/memory.ts'
import { chatEvents, chunk, completion } from '../../support/upstream.ts'
import {
  ANSWER,
  ASKED,
  bothWays,
  CHAT,
  CLAUDE,
  DOLPHINS,
  eventsIn,
  FALLBACK,
  FERRY,
  framed,
  REQUESTS,
  replyWith,
  SOURCE,
  spanOf,
  streamThrough,
  TICKET,
  textIn,
} from '../wire.ts'

/** The source supports it, so only its place shows that it is no answer. */
const DRAFT = `${TICKET} No, wait.`

describe.each(REQUESTS)('reasoning in the text of %s', (_, request) => {
  it.each([
    ['a block', `<think>\n${DRAFT}\n</think>\n\n${FERRY}`],
    ['a block after white space', `\n<Thinking>${DRAFT}</Thinking>${FERRY}`],
    ['two blocks', `<think>${DRAFT}</think> <think>${DRAFT}</think> ${FERRY}`],
    ["Mistral's tags", `[THINK]${DRAFT}[/THINK]${FERRY}`],
    [
      'channels',
      `<|channel|>analysis<|message|>${DRAFT}<|end|><|channel|>final<|message|>${FERRY}`,
    ],
    ['a block that is never closed', `${FERRY}<think>${DRAFT}`],
  ])('is removed when it is %s, wherever the stream is cut', async (_, written) => {
    const { text, verdict, sent } = await bothWays(
      request,
      replyWith(request, written, [...written]),
    )
    expect([text, verdict.status, verdict.unchecked]).toEqual([FERRY, 'checked', undefined])
    expect(sent).not.toMatch(/crowns|think/i)
  })

  it('leaves no answer when it is cut off', async () => {
    const { text, verdict } = await bothWays(request, `<think>${DRAFT}`)
    expect([text, verdict.status]).toEqual(['', 'unchecked'])
  })

  it('stays, listed as unchecked, if the policy lets it pass', async () => {
    const thought = `<think>${DRAFT}</think>\n`
    const { text, verdict } = await bothWays(request, thought + ANSWER, {
      policy: { reasoning: 'pass' },
    })
    expect([text, verdict.unchecked]).toEqual([thought + SOURCE, [{ kind: 'reasoning' }]])
  })

  it.each(['Models end it with </think> and go on.', 'The tag `<think>` opens it.'])(
    'is not found in an answer that speaks of a tag: %s',
    async (said) => {
      expect((await bothWays({ ...request, claimgate: { context: said } }, said)).text).toBe(said)
    },
  )
})

it('streams the sentences that follow a block of reasoning as they pass', async () => {
  const { events } = await bothWays(CHAT, `<think>${DRAFT}</think>\n${ANSWER}`)
  const pieces = events.map(({ choices }) => choices[0].delta.content).filter(Boolean)
  expect(pieces).toEqual([FERRY, ` ${TICKET}`])
})

it('moves annotations past removed reasoning and removed claims alike', async () => {
  const content = `<think>Hm.</think>\n${ANSWER}`
  const cite = (text) => [{ type: 'url_citation', url_citation: spanOf(TICKET, text) }]
  const said = { content, annotations: cite(content) }
  const { reply } = await bothWays(CHAT, {
    whole: completion(said),
    events: [chunk(said), '[DONE]'],
  })
  expect(reply.choices[0].message.annotations).toEqual(cite(SOURCE))
})

describe('reasoning with no opening tag', () => {
  const written = `${DRAFT}\n</think>\n\n${FERRY}`

  it('ends a stream that has sent some in an error, and later streams of that model wait', async () => {
    const memory = new Memory()
    const first = await streamThrough(CHAT, [await framed(chatEvents(written))], { memory })
    expect(eventsIn(first).at(-1).error.message).toMatch(/opening tag/)
    expect(first).not.toContain('"checked"')
    expect((await bothWays(CHAT, written, { memory })).text).toBe(FERRY)
  })

  it('is expected of the models that are known for it', async () => {
    const events = await framed(chatEvents(written, { fields: { model: 'DeepSeek-R1-0528' } }))
    expect(textIn(await streamThrough(CHAT, [events], { memory: new Memory() }))).toBe(FERRY)
  })
})

describe.each([
  ['chat', CHAT],
  ['messages', CLAUDE],
])('a prefill in %s', (_, request) => {
  const after = (content, rest) =>
    bothWays({ ...request, messages: [...request.messages, { role: 'assistant', content }] }, rest)

  it('is checked with the words that end its sentence', async () => {
    const { text, example } = await after(
      'Hello. The ferry leaves',
      ` Orrinby at noon. ${DOLPHINS}`,
    )
    expect(text).toBe(' Orrinby at noon.')
    expect(example.response).toBe(`${FERRY} ${DOLPHINS}`)
  })

  it('has the answer withheld if that sentence fails, though its end alone would pass', async () => {
    const { text, verdict } = await after('Dolphins escort Dr.', ` Orrinby. ${TICKET}`)
    expect([text, verdict.status, verdict.kept]).toEqual([FALLBACK, 'withheld', 0])
  })

  it.each([
    ['{', `"answer": "${ANSWER}"}`, `"answer": "${SOURCE}"}`],
    ['{"answer": "', `${ANSWER}"}`, `${SOURCE}"}`],
    ['<think>', `${DRAFT}</think>${FERRY}`, FERRY],
    ['<think>', DRAFT, ''],
    ['The ferry', ANSWER, SOURCE],
    ['Hello.', ANSWER, SOURCE],
  ])('may be %s', async (prefill, rest, expected) => {
    expect((await after(prefill, rest)).text).toBe(expected)
  })
})

describe('JSON, when the policy names no field,', () => {
  const schema = {
    type: 'object',
    properties: {
      mood: { enum: ['as calm as can be'] },
      when: { type: 'string', pattern: 'of' },
      title: { type: 'string', minLength: 1 },
    },
  }
  const format = { type: 'json_schema', schema }
  const written = (answer) => JSON.stringify({ id: 'Zeal II', answer, stars: 4 }, null, 1)

  it.each([
    { ...CHAT, response_format: { type: 'json_schema', json_schema: { schema } } },
    { ...ASKED, text: { format } },
    { ...CLAUDE, output_config: { format } },
  ])('has its sentences filtered, and still fits its schema: %#', async (request) => {
    const fixed = { mood: 'as calm as can be', when: 'the first of the month', id: 'Zeal II' }
    const given = { ...fixed, answer: ANSWER, title: DOLPHINS, notes: [DOLPHINS] }
    const { text, verdict } = await bothWays(request, JSON.stringify(given))
    expect(JSON.parse(text)).toEqual({ ...fixed, answer: SOURCE, title: FALLBACK, notes: [''] })
    expect(verdict).toMatchObject({ status: 'checked', unchecked: [{ kind: 'json' }] })
  })

  it.each([
    [{ answer: 'Dolphins', why: ANSWER }, true],
    [{ [DOLPHINS]: ANSWER }, true],
    [{ answer: ANSWER }, false],
  ])('says in its statement whether some of %j may still be false', async (given, isSaid) => {
    const { verdict } = await bothWays(CHAT, JSON.stringify(given))
    expect(verdict.guarantee.statement.includes('only some strings were checked')).toBe(isSaid)
  })

  it.each([
    ['bare', (json) => json],
    ['in a fence', (json) => `\`\`\`json\n${json}\n\`\`\`\n`],
    ['in a fence that is never closed', (json) => `\`\`\`json\n${json}\n`],
  ])('stays valid when only the prompt asked for it, %s', async (_, wrap) => {
    expect((await bothWays(CHAT, wrap(written(ANSWER)))).text).toBe(wrap(written(SOURCE)))
    expect((await bothWays(CHAT, wrap(written(DOLPHINS)))).text).toBe(wrap(written(FALLBACK)))
  })

  it('is read after reasoning', async () => {
    expect((await bothWays(CHAT, `<think>{}</think>\n${written(ANSWER)}`)).text).toBe(
      written(SOURCE),
    )
  })

  it('is marked unchecked if it has no sentence', async () => {
    const { text, verdict } = await bothWays(CHAT, written('Orrinby'))
    expect([text, verdict.status]).toEqual([written('Orrinby'), 'unchecked'])
    expect(verdict.reason).toContain('jsonFields')
  })

  it('is a code sample in the midst of prose', async () => {
    const sample = `${FERRY}\n\n\`\`\`json\n${written(DOLPHINS)}\n\`\`\``
    const { text, verdict } = await bothWays(CHAT, sample)
    expect([text, verdict.unchecked[0].kind]).toEqual([sample, 'code'])
  })
})

it('filters a named field in a fence, and the prose around that', async () => {
  const wrap = (before, answer) => `${before}\n\`\`\`\n{"answer": "${answer}"}\n\`\`\`\n${TICKET}`
  const policy = { jsonFields: ['answer'] }
  const { text } = await bothWays(CHAT, wrap(`${FERRY} ${DOLPHINS}`, ANSWER), { policy })
  expect(text).toBe(wrap(FERRY, SOURCE))
})
