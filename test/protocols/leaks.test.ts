import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { createGate } from '../../src/library.ts'
import { answer, choices, noise } from '../claims/documents.ts'
import { FUZZ_TIMEOUT, fuzz } from '../support/fuzz.ts'
import {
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

/** The answer, repeated in every place where a server might repeat it. */
function chatReply([text]: string[], lengths: number[]) {
  const tokens = tokensOf(cut(text, lengths))
  const annotations = citations(text).map(({ type, ...details }) => ({ type, [type]: details }))
  const whole = completion({ content: text, reasoning_content: text, annotations }, { raw: text })
  Object.assign(whole.choices[0], { text, logprobs: { content: tokens } })
  const deltas = tokens.map((each) => {
    const { token } = each
    const delta = { content: token, reasoning: token, copy: token }
    return chunk(delta, { logprobs: { content: [each] } }, { raw: token })
  })
  const last = chunk({ annotations }, { finish_reason: 'stop', text }, { raw: text })
  return { request: CHAT, whole, events: [...deltas, last, '[DONE]'] }
}

function responsesReply(texts: string[], lengths: number[]) {
  const part = (text) =>
    outputText(text, { annotations: citations(text), logprobs: tokensOf(cut(text, lengths)) })
  const output = [
    { id: 'rs_1', type: 'reasoning', summary: [{ type: 'summary_text', text: texts.join('') }] },
    ...texts.map((text, index) => message([part(text)], `msg_${index}`)),
  ]
  const whole = response(output, { output_text: texts.join('') })
  return { request: ASKED, whole, events: responseEvents({ output }) }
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
  expect(textIn(stream)).toBe(reply.output_text ?? reply.choices[0].message.content)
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
        for (const part of messages ?? reply.output.flatMap(({ content = [] }) => content)) {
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
