import { wrapLanguageModel } from 'ai'
import { describe, expect, it, onTestFinished } from 'vitest'
import { claimgateMiddleware } from '../../src/ai.ts'
import { ANSWER, calibrations, DOLPHINS, FALLBACK, SOURCE } from '../protocols/wire.ts'
import { startGateway } from '../support/gateway.ts'
import {
  anthropicEvents,
  anthropicMessage,
  chunk,
  completion,
  message,
  response,
  responseEvents,
  startUpstream,
} from '../support/upstream.ts'
import { AI_MODELS, askAi, CLIENTS } from './clients.ts'

const calibration = calibrations.incremental
const THOUGHT = 'The timetable will say.'

/** A first step in each protocol: reasoning that the provider wants back, a remark, and a call. */
const STEPS = {
  chat(stream) {
    const call = { id: 'call_1', type: 'function', function: { name: 'look', arguments: '{}' } }
    const said = { role: 'assistant', reasoning_content: THOUGHT, content: DOLPHINS }
    const last = chunk({ tool_calls: [{ index: 0, ...call }] }, { finish_reason: 'tool_calls' })
    return stream
      ? { events: [chunk(said), last, '[DONE]'] }
      : { json: completion({ ...said, tool_calls: [call] }) }
  },
  responses(stream) {
    const output = [
      { id: 'rs_1', type: 'reasoning', summary: [], encrypted_content: 'b3BhcXVl' },
      message([DOLPHINS], 'msg_0'),
      {
        id: 'fc_1',
        type: 'function_call',
        status: 'completed',
        call_id: 'call_1',
        name: 'look',
        arguments: '{}',
      },
    ]
    return stream ? { events: responseEvents({ output }) } : { json: response(output) }
  },
  messages(stream) {
    const whole = anthropicMessage([
      { type: 'thinking', thinking: THOUGHT, signature: 'c2lnbmVk' },
      DOLPHINS,
      { type: 'tool_use', id: 'toolu_1', name: 'look', input: {} },
    ])
    return stream ? { events: anthropicEvents(whole) } : { json: whole }
  },
}

const SENT_BACK = {
  chat: new RegExp(THOUGHT),
  responses: /rs_1|"previous_response_id":"resp_1"/,
  messages: new RegExp(`"thinking":"${THOUGHT}","signature":"c2lnbmVk"`),
}

/** `start` gives the upstream, and a way to ask it through Claimgate. */
function testClient(protocol, start, sendsReasoningBack = true) {
  describe.each([false, true])('with stream: %s', (stream) => {
    const task = { stream, system: SOURCE, prompt: 'When?' }

    it('gets a filtered answer', async () => {
      const { ask } = await start(`<think>${DOLPHINS}</think>${ANSWER}`)
      expect(await ask(task)).toBe(SOURCE)
    })

    it("runs a tool loop, whose answer rests on the tool's result", async () => {
      const { ask, upstream } = await start(() =>
        upstream.requests.length === 1 ? STEPS[protocol](stream) : ANSWER,
      )
      expect(await ask({ ...task, system: 'Be brief.', found: SOURCE })).toBe(SOURCE)
      const { text } = upstream.requests[1]
      expect(text).not.toContain('Dolphins')
      expect(text).not.toContain(FALLBACK)
      if (sendsReasoningBack) expect(text).toMatch(SENT_BACK[protocol])
    })

    it('gets structured output that fits its schema', async () => {
      const { ask } = await start(JSON.stringify({ answer: ANSWER, mood: 'calm' }))
      expect(await ask({ ...task, json: true })).toEqual({ answer: SOURCE, mood: 'calm' })
    })
  })
}

describe.each(CLIENTS)('%s, speaking %s to the gateway,', (name, protocol, ask) => {
  async function start(script) {
    const { url, upstream } = await startGateway({ calibration, script })
    return { upstream, ask: (task) => ask(url, task) }
  }
  // It drops `reasoning_content` itself, with or without a gateway.
  testClient(protocol, start, name !== '@openai/agents' || protocol !== 'chat')
})

describe.each(AI_MODELS)('claimgate/ai around %s', (_, protocol, modelAt) => {
  testClient(protocol, async (script) => {
    const upstream = await startUpstream(script)
    onTestFinished(() => upstream.close())
    const middleware = claimgateMiddleware({ calibration })
    const model = wrapLanguageModel({ model: modelAt(upstream.url.replace('/v1', '')), middleware })
    async function ask(task) {
      const { answer, steps } = await askAi(model, task)
      expect(steps.at(-1).providerMetadata.claimgate).toMatchObject({
        status: 'checked',
        removed: 1,
      })
      expect(JSON.stringify(steps)).not.toContain('Dolphins')
      return answer
    }
    return { upstream, ask }
  })
})
