import type { OpenAI } from 'openai'
import * as z from 'zod'
import {
  type Backend,
  contentSchema,
  type Embeddings,
  isCutOff,
  logprobsSchema,
  type Question,
  type Reply,
  toCallError,
} from './backend.ts'
import { CallError } from './calls.ts'
import type { EndpointSettings } from './settings.ts'

const ALTERNATIVES_PER_TOKEN = 5

const tokenCount = z.number().catch(0)
const usageSchema = z
  .object({ prompt_tokens: tokenCount, completion_tokens: tokenCount })
  .catch({ prompt_tokens: 0, completion_tokens: 0 })

const completionSchema = z.object({
  choices: z
    .array(
      z.object({
        message: z.object({ content: contentSchema.nullish() }),
        finish_reason: z.string().nullish(),
        logprobs: logprobsSchema.catch(undefined),
      }),
    )
    .nonempty(),
  usage: usageSchema,
})

const embeddingsSchema = z.object({
  data: z.array(z.object({ index: z.int(), embedding: z.array(z.number()) })),
  usage: usageSchema,
})

export function jsonHeaders(key: string | undefined): Record<string, string> {
  return {
    accept: 'application/json',
    'content-type': 'application/json',
    ...(key && { authorization: `Bearer ${key}` }),
  }
}

function responseFormat(
  format: EndpointSettings['format'],
  schema: Question['schema'],
): OpenAI.ChatCompletionCreateParams['response_format'] {
  if (schema === undefined || format === 'text') return undefined
  if (format === 'json_object') return { type: format }
  return { type: format, json_schema: { name: 'results', strict: true, schema } }
}

const errorSchema = z.union([
  z.string().transform((message) => ({ message, code: undefined, param: undefined })),
  z.object({
    message: z.string().catch(''),
    code: z.unknown().optional(),
    param: z.unknown().optional(),
  }),
])
/** Gateways such as OpenRouter send their headers before they know that the model will fail. */
const failureSchema = z.union([
  z.object({ error: errorSchema }).transform(({ error }) => error),
  z
    .object({ choices: z.tuple([z.object({ error: errorSchema })], z.unknown()) })
    .transform(({ choices }) => choices[0].error),
])

function parseBody(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

/**
 * One attempt, by `fetch` alone. The `openai` client would add headers from OPENAI_* variables that are
 * meant for another service, retries that cannot be aborted, and much to a Worker's bundle.
 */
async function post<Body>(
  { url, key, fetch: send = fetch }: EndpointSettings,
  { path, payload, signal }: { path: string; payload: object; signal: AbortSignal },
  schema: z.ZodType<Body>,
): Promise<Body> {
  const address = new URL(url)
  address.pathname = `${address.pathname.replace(/\/+$/, '')}/${path}`
  const exchange = async (): Promise<[Response, string]> => {
    const request = { method: 'POST', headers: jsonHeaders(key), body: JSON.stringify(payload) }
    const response = await send(address.href, { ...request, signal, redirect: 'manual' })
    return [response, await response.text()]
  }
  const [{ ok, status, headers }, text] = await exchange().catch((error: unknown) => {
    throw toCallError(error)
  })
  const body = parseBody(text)
  const failure = failureSchema.safeParse(body).data
  if (!ok)
    throw toCallError({ status, headers, message: failure?.message || text, param: failure?.param })
  if (failure) {
    const code = Number(failure.code)
    throw toCallError({
      status: code >= 400 && code < 600 ? code : 502,
      message: failure.message,
      headers,
    })
  }
  const parsed = schema.safeParse(body)
  if (parsed.success) return parsed.data
  throw new CallError(
    "The judge's reply is not in OpenAI's format. Check CLAIMGATE_JUDGE_URL, which usually ends in /v1.",
    { status: 200 },
  )
}

export function createEndpoint(settings: EndpointSettings): Backend {
  let refusesMaxTokens = false

  /** OpenAI's reasoning models refuse `max_tokens`, and say which name they take. */
  async function complete(question: Question, signal: AbortSignal): Promise<Reply> {
    const { maxTokens, maxCompletionTokens = maxTokens } = question
    const renamed = { ...question, maxTokens: undefined, maxCompletionTokens }
    if (refusesMaxTokens) return send(renamed, signal)
    try {
      return await send(question, signal)
    } catch (error) {
      const said = error instanceof CallError ? error.details.said : undefined
      if (maxTokens === undefined || !said?.includes('max_completion_tokens')) throw error
      const reply = await send(renamed, signal)
      refusesMaxTokens = true
      return reply
    }
  }

  async function send(question: Question, signal: AbortSignal): Promise<Reply> {
    const body: OpenAI.ChatCompletionCreateParamsNonStreaming = {
      model: question.model ?? settings.model ?? '',
      messages: question.messages,
      temperature: question.temperature,
      max_tokens: question.maxTokens,
      max_completion_tokens: question.maxCompletionTokens,
      response_format: responseFormat(settings.format, question.schema),
      ...(question.logprobs && { logprobs: true, top_logprobs: ALTERNATIVES_PER_TOKEN }),
    }
    const request = { path: 'chat/completions', payload: body, signal }
    const { choices, usage } = await post(settings, request, completionSchema)
    return {
      text: choices[0].message.content ?? '',
      cutOff: isCutOff(choices[0].finish_reason),
      tokens: choices[0].logprobs?.content ?? undefined,
      promptTokens: usage.prompt_tokens,
      completionTokens: usage.completion_tokens,
    }
  }

  async function embed(input: string[], signal: AbortSignal): Promise<Embeddings> {
    const body = { model: settings.embeddingModel ?? '', input, encoding_format: 'float' } as const
    const { data, usage } = await post(
      settings,
      { path: 'embeddings', payload: body, signal },
      embeddingsSchema,
    )
    const inOrder = data.toSorted((first, second) => first.index - second.index)
    return { vectors: inOrder.map((item) => item.embedding), promptTokens: usage.prompt_tokens }
  }

  return { complete, embed }
}
