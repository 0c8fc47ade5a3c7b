// Each SDK, driven as an application would drive it. Every client gives the final answer.
import { createAnthropic } from '@ai-sdk/anthropic'
import { createOpenAI } from '@ai-sdk/openai'
import { createOpenAICompatible } from '@ai-sdk/openai-compatible'
import Anthropic from '@anthropic-ai/sdk'
import { zodOutputFormat } from '@anthropic-ai/sdk/helpers/zod'
import * as agents from '@openai/agents'
import { generateText, Output, stepCountIs, streamText, tool } from 'ai'
import OpenAI from 'openai'
import { zodResponseFormat, zodTextFormat } from 'openai/helpers/zod'
import { z } from 'zod'

export interface Task {
  stream: boolean
  system: string
  prompt: string
  /** What the tool `look` gives. With it, the client runs a tool loop. */
  found?: string
  /** Asks for an object with the fields `answer` and `mood`. */
  json?: boolean
  maxTokens?: number
}

const schema = z.object({ answer: z.string(), mood: z.enum(['calm', 'rough']) })
const parameters = { type: 'object', properties: {}, additionalProperties: false }
const [apiKey, model] = ['unused', 'test-model']

agents.setTracingDisabled(true)

const connect = (url: string) => new OpenAI({ baseURL: `${url}/v1`, apiKey, maxRetries: 0 })

async function openAiChat(url: string, { stream, system, prompt, found, json, maxTokens }: Task) {
  const { completions } = connect(url).chat
  const messages = [
    { role: 'system', content: system },
    { role: 'user', content: prompt },
  ]
  const request = {
    model,
    messages,
    max_tokens: maxTokens,
    ...(found && {
      tools: [{ type: 'function', function: { name: 'look', parameters, strict: true } }],
    }),
    ...(json && { response_format: zodResponseFormat(schema, 'reply') }),
  }
  for (;;) {
    const whole = json ? completions.parse : completions.create
    const reply = await (stream
      ? completions.stream(request).finalChatCompletion()
      : whole.call(completions, request))
    const { message } = reply.choices[0]
    if (!message.tool_calls?.length) return json ? message.parsed : message.content
    messages.push(message, { role: 'tool', tool_call_id: message.tool_calls[0].id, content: found })
  }
}

/** The upstream keeps the conversation, so the second step sends only the tool's result. */
async function openAiResponses(
  url: string,
  { stream, system, prompt, found, json, maxTokens }: Task,
) {
  const { responses } = connect(url)
  const request = {
    model,
    instructions: system,
    input: prompt,
    max_output_tokens: maxTokens,
    ...(found && { tools: [{ type: 'function', name: 'look', parameters, strict: true }] }),
    ...(json && { text: { format: zodTextFormat(schema, 'reply') } }),
  }
  for (;;) {
    const reply = await (stream
      ? responses.stream(request).finalResponse()
      : responses.parse(request))
    const call = reply.output.find(({ type }) => type === 'function_call')
    if (!call) return json ? reply.output_parsed : reply.output_text
    const input = [{ type: 'function_call_output', call_id: call.call_id, output: found }]
    Object.assign(request, { input, previous_response_id: reply.id })
  }
}

async function anthropic(
  url: string,
  { stream, system, prompt, found, json, maxTokens = 999 }: Task,
) {
  const client = new Anthropic({ baseURL: url, apiKey, maxRetries: 0 }).messages
  const messages = [{ role: 'user', content: prompt }]
  const request = {
    model,
    max_tokens: maxTokens,
    system,
    messages,
    ...(found && { tools: [{ name: 'look', input_schema: parameters }] }),
    ...(json && { output_config: { format: zodOutputFormat(schema) } }),
  }
  for (;;) {
    const reply = await (stream ? client.stream(request).finalMessage() : client.parse(request))
    const { content } = reply
    const call = content.find(({ type }) => type === 'tool_use')
    if (!call) return json ? reply.parsed_output : content.map(({ text }) => text).join('')
    const result = { type: 'tool_result', tool_use_id: call.id, content: found }
    messages.push({ role: 'assistant', content }, { role: 'user', content: [result] })
  }
}

const agentOn =
  (Model) =>
  async (url: string, { stream, system, prompt, found, json }: Task) => {
    const look = agents.tool({
      name: 'look',
      description: 'Facts',
      parameters: z.object({}),
      execute: () => found,
    })
    const agent = new agents.Agent({
      name: 'Guide',
      instructions: system,
      model: new Model(connect(url), model),
      tools: found ? [look] : [],
      ...(json && { outputType: schema }),
    })
    const result = await agents.run(agent, prompt, { stream })
    if (stream) {
      for await (const _ of result);
      await result.completed
    }
    return result.finalOutput
  }

/** The AI SDK's providers, each with the protocol that it speaks. */
export const AI_MODELS = [
  ['@ai-sdk/openai', 'responses', (url) => createOpenAI({ baseURL: `${url}/v1`, apiKey })(model)],
  [
    '@ai-sdk/openai-compatible',
    'chat',
    (url) =>
      createOpenAICompatible({
        name: 'local',
        baseURL: `${url}/v1`,
        supportsStructuredOutputs: true,
      })(model),
  ],
  [
    '@ai-sdk/anthropic',
    'messages',
    (url) => createAnthropic({ baseURL: `${url}/v1`, apiKey })('claude-sonnet-4-5'),
  ],
] as const

export async function askAi(model, { stream, system, prompt, found, json, maxTokens }: Task) {
  const call = {
    model,
    instructions: system,
    prompt,
    maxRetries: 0,
    maxOutputTokens: maxTokens,
    stopWhen: stepCountIs(2),
    ...(found && { tools: { look: tool({ inputSchema: z.object({}), execute: () => found }) } }),
    ...(json && { output: Output.object({ schema }) }),
  }
  const errors = []
  const result = stream
    ? streamText({ ...call, onError: ({ error }) => errors.push(error) })
    : await generateText(call)
  const answer = await (json ? result.output : result.text)
  if (errors.length > 0) throw errors[0]
  return { answer, steps: await result.steps }
}

/** The name of a package, the protocol that it is to speak, and a way to ask the server at a URL. */
export const CLIENTS = [
  ['openai', 'chat', openAiChat],
  ['openai', 'responses', openAiResponses],
  ['@anthropic-ai/sdk', 'messages', anthropic],
  ['@openai/agents', 'responses', agentOn(agents.OpenAIResponsesModel)],
  ['@openai/agents', 'chat', agentOn(agents.OpenAIChatCompletionsModel)],
  ...AI_MODELS.map(([name, protocol, modelAt]) => [
    `ai with ${name}`,
    protocol,
    async (url, task) => (await askAi(modelAt(url), task)).answer,
  ]),
] as const
