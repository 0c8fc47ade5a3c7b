import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { createGate } from '../../src/library.ts'
import { answer, choices, noise } from '../claims/documents.ts'
import { FUZZ_TIMEOUT, fuzz } from '../support/fuzz.ts'
import {
  anthropicEvents,
  anthropicMessage,
  chunk,
  completion,
  message,
  outputText,
  response,
  responseEvents,
} from '../support/upstream.ts'
import {
  ASKED,
  CHAT,
  CLAUDE,
  calibrations,
  eventsIn,
  exchangeFor,
  framed,
  MANNERS,
  streamThrough,
  textIn,
  tokensOf,
} from './wire.ts'

const gates = MANNERS.map((manner) => createGate({ calibration: calibrations[manner] }))
const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 5 })
/** A claim's own word. Its number stands twice, so that pieces of two cannot spell a third. */
const MARK = /Q(\d+)x\1q/g

/** Reasoning, which is never part of the answer. */
const DRAFT = 'Perhaps Q999x999q.'

function cut(text: string, lengths: number[]) {
  const [characters, pieces] = [[...text], []]
  while (characters.length > 0) {
    pieces.push(characters.splice(0, lengths[pieces.length % lengths.length]).join(''))
  }
  return pieces
}

/** A context that supports some of the text's claims, and not the others. */
async function contextFor(text: string, pattern: boolean[]) {
  const { claims } = await gates[0].filter({ response: text })
  const supported = claims.filter((_, index) => pattern[index % pattern.length])
  return supported.map((claim) => claim.text).join('\n\n')
}

/** Each claim is cited by an annotation that quotes its own word. */
const citations = (text: string) =>
  [...text.matchAll(MARK)].map(({ 0: title, index }) => ({
    type: 'url_citation',
    title,
    start_index: index,
    end_index: index + title.length,
  }))

/** What a gateway might quote of the answer: each claim's own word, with a little of what follows. */
const excerpts = (text: string) =>
  [...text.matchAll(MARK)].map(({ 0: mark, index }) => text.slice(index, index + mark.length + 1))

/** Other gateways' fields, which hold excerpts, reasoning and a failed generation at some depth. */
const strays = (text: string) => ({
  grounding: { supports: excerpts(text).map((segment) => ({ segment: { text: segment } })) },
  trace: [{ step: { reasoning: DRAFT } }, { failed_generation: DRAFT }],
  notice: 'Mind the gap.',
})

/** The first text, after reasoning in tags or as it is. */
const withDraft = (text: string, lengths: number[]) =>
  lengths[0] % 2 === 0 && /^\S/.test(text) ? `<think>${DRAFT}</think>\n${text}` : text

/** The answer, repeated in every place where a server might repeat it. */
function chatReply([answer]: string[], lengths: number[]) {
  const text = withDraft(answer, lengths)
  const tokens = tokensOf(cut(text, lengths))
  const annotations = citations(text).map(({ type, ...details }) => ({ type, [type]: details }))
  const said = { content: text, reasoning_content: text, annotations, ...strays(answer) }
  const whole = completion(said, { raw: answer, ...strays(answer) })
  Object.assign(whole.choices[0], { text, logprobs: { content: tokens } })
  const deltas = tokens.map((each, at) => {
    const { token } = each
    const delta = { content: token, reasoning: token, copy: token }
    const index = lengths.length === 2 ? at : 0
    const finish_reason = lengths.length === 3 ? 'stop' : null
    const beside = { index, finish_reason, message: { content: token } }
    return chunk(delta, { logprobs: { content: [each] }, ...beside }, { raw: token })
  })
  const ending = { finish_reason: 'stop', text }
  const last = chunk({ annotations, ...strays(answer) }, ending, { raw: text })
  return { request: CHAT, whole, events: [strays(answer), ...deltas, last, '[DONE]'] }
}

function responsesReply(texts: string[], lengths: number[]) {
  const part = (text) =>
    outputText(text, { annotations: citations(text), logprobs: tokensOf(cut(text, lengths)) })
  const all = texts.join('\n')
  const messages = texts.map((text, index) => ({
    ...message([part(index === 0 ? withDraft(text, lengths) : text)], `msg_${index}`),
    ...strays(all),
  }))
  const thought = { id: 'rs_1', type: 'reasoning', summary: [{ type: 'summary_text', text: all }] }
  const output = [thought, ...messages]
  const whole = response(output, { output_text: texts.join(''), ...strays(all) })
  return { request: ASKED, whole, events: responseEvents({ output }, strays(all)) }
}

function anthropicReply(texts: string[], lengths: number[]) {
  const all = texts.join('\n')
  const blocks = texts.flatMap((text, index) => [
    { type: 'thinking', thinking: all, signature: 'c2lnbmVk' },
    {
      type: 'text',
      text: index === 0 ? withDraft(text, lengths) : text,
      citations: excerpts(text).map((cited_text) => ({ type: 'char_location', cited_text })),
      ...strays(all),
    },
  ])
  const whole = anthropicMessage(blocks, strays(all))
  return { request: CLAUDE, whole, events: anthropicEvents(whole) }
}

/** All the strings sent under one name, end to end, so that a word cut into tokens is found. */
function spelledBy(events: object[]) {
  const byName = new Map()
  JSON.stringify(events, (name, value) => {
    if (typeof value === 'string') byName.set(name, (byName.get(name) ?? '') + value)
    return value
  })
  return [...byName.values()].join('\n')
}

async function send({ request, whole, events }, gate, context) {
  const reports = []
  const options = { gate, onVerdict: ({ verdict }) => reports.push(verdict) }
  const asked = { ...request, claimgate: { context } }
  const body = await exchangeFor(asked, options).filterBody(JSON.stringify(whole))
  const stream = await streamThrough(asked, [await framed(events)], options)
  const reply = JSON.parse(body)
  expect(reports).toHaveLength(2)
  expect(reports[1]).toEqual(reports[0])
  const blocks = reply.content?.map(({ text }) => text).join('')
  expect(textIn(stream)).toBe(blocks ?? reply.output_text ?? reply.choices[0].message.content)
  const sent = [body, stream, spelledBy([reply]), spelledBy(eventsIn(stream))].join('\n')
  return { verdict: reports[0], reply, sent }
}

it('closes an emphasis in its own part, when the cut runs on into the next', async () => {
  const parts = ['**Ferries leave daily. Dolphins escort them.**\n\n***', 'Whales sing along.']
  for (const gate of gates) {
    const { reply } = await send(responsesReply(parts, [1]), gate, 'Ferries leave daily.')
    const texts = reply.output.flatMap(({ content = [] }) => content.map(({ text }) => text))
    expect(texts).toEqual(['**Ferries leave daily.**', ''])
  }
})

describe.each([
  ['a chat completion', chatReply, 1],
  ['a response', responsesReply, 3],
  ["Anthropic's message", anthropicReply, 3],
])('%s', { timeout: FUZZ_TIMEOUT }, (_, replyOf, mostParts) => {
  const gate = fc.constantFrom(...gates)

  it('holds no removed claim in any byte, whole or streamed', async () => {
    const texts = fc.array(answer, { minLength: 1, maxLength: mostParts })
    let partlyRemoved = 0
    const property = fc.asyncProperty(
      texts,
      choices,
      sizes,
      gate,
      async (given, pattern, lengths, gate) => {
        let count = 0
        const parts = given.map((text) => text.replace(/Q\d+q/g, () => `Q${count}x${count++}q`))
        const context = await contextFor(parts.join('\n\n'), pattern)
        const { verdict, reply, sent } = await send(replyOf(parts, lengths), gate, context)
        const marks = (kept) =>
          verdict.claims.flatMap((claim) => (claim.kept === kept && claim.text.match(MARK)) || [])
        expect([...new Set(sent.match(MARK))].sort()).toEqual(marks(true).sort())
        if (marks(true).length > 0 && marks(false).length > 0) partlyRemoved++

        const messages = reply.choices?.map(({ message }) => message)
        for (const part of messages ?? reply.output?.flatMap(({ content = [] }) => content) ?? []) {
          const cited = part.annotations.map((each) => each.url_citation ?? each)
          expect(cited).toMatchObject(
            citations(part.text ?? part.content).map(({ type: _, ...rest }) => rest),
          )
        }
      },
    )
    await fc.assert(property, fuzz(40))
    expect(partlyRemoved).toBeGreaterThan(10)
  })

  it('streams to the same text and verdict as it has whole, whatever it holds', async () => {
    const texts = fc.array(noise, { minLength: 1, maxLength: mostParts })
    const property = fc.asyncProperty(texts, choices, sizes, async (parts, pattern, lengths) => {
      await send(replyOf(parts, lengths), gates[1], await contextFor(parts.join('\n\n'), pattern))
    })
    await fc.assert(property, fuzz(100))
  })
})
