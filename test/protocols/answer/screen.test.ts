import { describe, expect, it } from 'vitest'
import {
  chunk,
  completion,
  message,
  outputText,
  response,
  responseEvents,
  words,
} from '../../support/upstream.ts'
import { ASKED, CHAT, exchangeFor, FERRY, framed, streamThrough, tokensOf } from '../wire.ts'

const THOUGHT = 'Perhaps whales.'
const logprobs = { content: tokensOf(words(`${THOUGHT} ${FERRY}`)) }

async function sentFor(request: object, whole: object, events, policy = {}) {
  return [
    await exchangeFor(request, { policy }).filterBody(JSON.stringify(whole)),
    await streamThrough(request, [await framed(events)], { policy }),
  ]
}

function chatFor(fields: object, beside: object, policy = {}) {
  const whole = { ...completion(FERRY), choices: [{ message: fields, ...beside }] }
  return sentFor(CHAT, whole, [chunk(fields, beside), '[DONE]'], policy)
}

describe('removed reasoning, beside an answer that is kept whole,', () => {
  const reasoned = { content: FERRY, reasoning_content: THOUGHT }
  const parts = [
    { type: 'thinking', thinking: THOUGHT },
    { type: 'text', text: FERRY },
  ]

  it.each([
    ['logprobs, as SGLang sends them', reasoned, { logprobs }],
    ['the logprobs of content parts', { content: parts }, { logprobs }],
    ['token ids', reasoned, { token_ids: [424242] }],
    [
      "LiteLLM's copy of it",
      { ...reasoned, provider_specific_fields: { reasoning_content: THOUGHT } },
      {},
    ],
  ])('is not left in %s', async (_, fields, beside) => {
    for (const sent of await chatFor(fields, beside)) {
      expect(sent).toContain(FERRY)
      expect(sent).not.toMatch(/whales|424242|"unchecked"/)
    }
  })

  it("is not left in a response's logprobs", async () => {
    const output = [
      { id: 'rs_1', type: 'reasoning', summary: [{ type: 'summary_text', text: THOUGHT }] },
      message([{ ...outputText(FERRY), logprobs: logprobs.content }]),
    ]
    for (const sent of await sentFor(ASKED, response(output), responseEvents({ output }))) {
      expect(sent).toContain(FERRY)
      expect(sent).not.toContain('whales')
    }
  })
})

it('takes the tokens of removed reasoning from a message that has no text', async () => {
  for (const sent of await chatFor({ content: null, reasoning: THOUGHT }, { logprobs })) {
    expect(sent).toContain('"status":"unchecked"')
    expect(sent).not.toContain('whales')
  }
})

it('leaves the logprobs of reasoning that the policy lets pass', async () => {
  const fields = { content: FERRY, reasoning: THOUGHT }
  for (const sent of await chatFor(fields, { logprobs }, { reasoning: 'pass' })) {
    expect(sent).toContain(JSON.stringify(logprobs.content))
  }
})
