import { AIMessage, ChatMessage } from '@langchain/core/messages'
import { StringOutputParser } from '@langchain/core/output_parsers'
import { ChatPromptTemplate } from '@langchain/core/prompts'
import { RunnablePassthrough } from '@langchain/core/runnables'
import { ChatOpenAI } from '@langchain/openai'
import { createAgent, initChatModel, modelFallbackMiddleware, tool } from 'langchain'
import { describe, expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { createGate, fit } from '../../src/index.ts'
import { claimgateMiddleware, claimgateRunnable, withClaimgate } from '../../src/langchain.ts'
import { scoreWith } from '../scorers/judge/asking.ts'
import { harbourExamples, startJudge } from '../support/judge-server.ts'
import { response, type Script, startUpstream } from '../support/upstream.ts'

const KEPT = 'Harbour 7 has 9 piers.'
const ANSWER = `${KEPT} Dolphins guard every quay.`
const context = `${KEPT} It opened in spring.`
const question = 'Describe harbour 7.'
const examples = harbourExamples(20)
const options = { alpha: 0.05, combine: 'mean' } as const
const calibration = await fit(examples, options)

const connection = (baseURL: string) => ({
  apiKey: 'none',
  maxRetries: 0,
  configuration: { baseURL },
})

async function startModel(script: Script = ANSWER) {
  const upstream = await startUpstream(script)
  onTestFinished(() => upstream.close())
  return { upstream, model: new ChatOpenAI({ model: 'writer', ...connection(upstream.url) }) }
}

async function collect(stream) {
  const items = []
  for await (const item of await stream) items.push(item)
  return items
}

const prompt = ChatPromptTemplate.fromMessages([
  ['system', '{context}'],
  ['user', '{prompt}'],
])

describe('in a chain', () => {
  test("the last step gives the gate's own verdict, and streams nothing else", async () => {
    const { model } = await startModel()
    const chain = RunnablePassthrough.assign({ response: prompt.pipe(model) }).pipe(
      claimgateRunnable({ calibration }),
    )
    const chunks = await collect(chain.stream({ prompt: question, context }))
    const {
      text,
      claims: _,
      ...verdict
    } = await createGate({ calibration }).filter({ prompt: question, context, response: ANSWER })
    expect(text).toBe(KEPT)
    expect(chunks).toMatchObject([{ content: KEPT, response_metadata: { claimgate: verdict } }])
    expect(JSON.stringify(chunks)).not.toContain('Dolphins')
  })

  test('a wrapped model is checked against its own messages', async () => {
    const { model } = await startModel()
    const heard = []
    const gated = withClaimgate(model, {
      calibration,
      onVerdict: (_, answer) => void heard.push(answer),
    })
    const chain = prompt.pipe(gated).pipe(new StringOutputParser())
    expect(await chain.invoke({ prompt: question, context })).toBe(KEPT)
    expect(heard).toEqual([{ prompt: question, context, turn: 0, response: ANSWER }])
  })

  test("a wrapped model's turn is counted, and its earlier answers support nothing", async () => {
    const { model } = await startModel()
    const heard = []
    const onVerdict = (_, answer) => void heard.push(answer)
    await withClaimgate(model, { calibration, onVerdict }).invoke([
      ['system', context],
      ['user', 'Hello.'],
      new ChatMessage(ANSWER, 'assistant'),
      ['user', question],
    ])
    expect(heard).toMatchObject([{ prompt: question, context: `${context}\n\nHello.`, turn: 1 }])
  })

  test.each(['consistency', 'frequency'])(
    '%s gets its samples as it did in the fit',
    async (scorers) => {
      const { judge, callsOf } = await startJudge()
      const sampled = examples.map((example) => ({
        ...example,
        samples: Array(5).fill(example.context),
      }))
      const comparing = await fit(sampled.slice(0, 2), { ...options, alpha: 0.34, scorers, judge })
      const gate = claimgateRunnable({ calibration: comparing, judge })
      const { response_metadata } = await gate.invoke({ prompt: question, context, response: KEPT })
      expect(response_metadata.claimgate).toMatchObject({ status: 'checked', kept: 1 })
      expect(callsOf('sample')).toHaveLength(5)
    },
  )

  const leaky = new AIMessage({
    content: [
      { type: 'thinking', thinking: 'Dolphins, surely.' },
      { type: 'text', text: ANSWER },
    ],
    additional_kwargs: { reasoning_content: 'Dolphins?', __raw_response: ANSWER },
    response_metadata: { finish_reason: 'stop', logprobs: { content: [{ token: 'Dolphins' }] } },
  })

  test('removed text is left in no field of the message', async () => {
    const message = await claimgateRunnable({ calibration }).invoke({ context, response: leaky })
    expect(message).toMatchObject({ content: KEPT, response_metadata: { finish_reason: 'stop' } })
    expect(JSON.stringify([message, { ...message }])).not.toContain('Dolphins')
  })

  test('reasoning passes only if allowed, and is then marked unchecked', async () => {
    const gate = claimgateRunnable({ calibration, reasoning: 'pass' })
    expect(await gate.invoke({ context, response: leaky })).toMatchObject({
      content: [leaky.content[0], { text: KEPT }],
      response_metadata: { claimgate: { unchecked: [{ kind: 'reasoning' }] } },
    })
  })

  test('shadow mode changes nothing, and reports what it would remove', async () => {
    const removed = []
    const onVerdict = (verdict) => void removed.push(verdict.removed)
    const gate = claimgateRunnable({ calibration, mode: 'shadow', onVerdict })
    expect(await gate.invoke({ context, response: leaky })).toBe(leaky)
    expect(removed).toEqual([1])
  })

  test('what is not an answer is refused', async () => {
    await expect(claimgateRunnable({ calibration }).invoke({ city: 'Oslo' })).rejects.toThrow(
      'before any parser',
    )
  })
})

describe('in an agent', () => {
  const lookUp = tool(() => context, {
    name: 'look_up',
    description: 'Facts',
    schema: z.object({}),
  })
  const call = {
    index: 0,
    id: 'c1',
    type: 'function',
    function: { name: 'look_up', arguments: '{}' },
  }
  const message = { role: 'assistant', content: 'Dolphins guard every quay.', tool_calls: [call] }
  const choices = [{ index: 0, message, delta: message, finish_reason: 'tool_calls' }]
  const script: Script = ({ body }) => {
    if (body.messages.at(-1).role === 'tool') return ANSWER
    return body.stream
      ? { events: [{ id: 'a', choices }, '[DONE]'] }
      : { json: { id: 'a', choices } }
  }
  const input = { messages: [{ role: 'user', content: question }] }

  test('tools are still called, and the answer is checked against their results', async () => {
    const { model } = await startModel(script)
    const agent = createAgent({
      model,
      tools: [lookUp],
      middleware: [claimgateMiddleware({ calibration })],
    })
    const { messages } = await agent.invoke(input)
    expect(messages.map(({ text }) => text)).toEqual([question, '', context, KEPT])
    expect(messages[1].response_metadata.claimgate.unchecked).toEqual([{ kind: 'tool-call' }])
    expect(messages[3].response_metadata.claimgate).toMatchObject({ status: 'checked', removed: 1 })
  })

  test('a call of the Responses API goes back with the reasoning item before it', async () => {
    const output = [
      { id: 'rs_7', type: 'reasoning', summary: [], encrypted_content: 'b3BhcXVl' },
      { id: 'fc_7', type: 'function_call', call_id: 'c1', name: 'look_up', arguments: '{}' },
    ]
    const { upstream } = await startModel(({ body }) =>
      body.input.length === 1
        ? { json: response(output, { id: 'resp_0' }) }
        : `<think>It opened in spring.</think>${ANSWER}`,
    )
    const model = new ChatOpenAI({ useResponsesApi: true, ...connection(upstream.url) })
    const middleware = [claimgateMiddleware({ calibration })]
    const { messages } = await createAgent({ model, tools: [lookUp], middleware }).invoke(input)
    expect(upstream.requests[1].body.input.slice(1, -1)).toMatchObject(output)
    expect(messages[1].response_metadata.claimgate.unchecked).toContainEqual({ kind: 'reasoning' })
    expect(messages.at(-1).text).toBe(KEPT)
  })

  test.each(['a model', 'a configurable model'])(
    'with %s, no unchecked token is streamed',
    async (kind) => {
      const started = await startModel(script)
      const model =
        kind === 'a model'
          ? started.model
          : await initChatModel('openai:writer', connection(started.upstream.url))
      const streamed = async (middleware) => {
        const agent = createAgent({ model, tools: [lookUp], middleware })
        const events = await collect(agent.stream(input, { streamMode: 'messages' }))
        return events.flatMap(([chunk]) => (chunk.type === 'ai' ? chunk.text : [])).join('')
      }
      expect(await streamed([])).toContain(ANSWER)
      expect(await streamed([claimgateMiddleware({ calibration })])).toBe(KEPT)
    },
  )

  test('placed last, it covers the model that a fallback picks', async () => {
    const [down, spare] = [await startModel({ status: 400, json: {} }), await startModel()]
    const middleware = [modelFallbackMiddleware(spare.model), claimgateMiddleware({ calibration })]
    const agent = createAgent({ model: down.model, systemPrompt: context, middleware })
    const events = await collect(agent.stream(input, { streamMode: 'messages' }))
    expect(events.map(([chunk]) => chunk.text)).toEqual([KEPT])
  })

  test('a structured response is refused, since it would go out unchecked', async () => {
    const { model } = await startModel()
    const responseFormat = z.object({ summary: z.string() })
    const agent = createAgent({
      model,
      responseFormat,
      middleware: [claimgateMiddleware({ calibration })],
    })
    await expect(agent.invoke(input)).rejects.toThrow('has a responseFormat')
  })
})

describe('a chat model as the judge', () => {
  test('is fingerprinted by its name, and its replies stay out of the stream of events', async () => {
    const { url } = await startJudge()
    const judge = new ChatOpenAI({
      model: 'judge-1',
      logprobs: true,
      topLogprobs: 5,
      ...connection(url),
    })
    const judged = await fit(examples, { ...options, scorers: 'token-probability', judge })
    expect(judged.scorers[0].judgeModel).toBe('judge-1')
    const gate = claimgateRunnable({ calibration: judged, judge })
    const events = await collect(
      gate.streamEvents({ context, response: ANSWER }, { version: 'v2' }),
    )
    expect(events.filter(({ event }) => event.includes('chat_model'))).toEqual([])
    const { text, response_metadata } = events.at(-1).data.output
    expect(text).not.toContain('Dolphins')
    expect(response_metadata.claimgate).toMatchObject({
      threshold: judged.rule.threshold,
      judge: { calls: 1, promptTokens: 100 },
    })
  })

  test.each([
    [{ status: 500 }, 'status 500'],
    [{ finishReason: 'length' }, 'cut off'],
  ] as const)('fails on %j', async (scripted, reason) => {
    const { url } = await startJudge(() => scripted)
    const chat = new ChatOpenAI({ model: 'judge-1', ...connection(url) })
    await expect(scoreWith('entailment', { judge: { chat, retries: 0 } })).rejects.toThrow(reason)
  })
})
