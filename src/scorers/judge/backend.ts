import * as z from 'zod'
import { CallError, readRetryAfter } from './calls.ts'

export interface Message {
  role: 'system' | 'user'
  content: string
}

/** Whatever is absent is left out of the request. */
export interface Question {
  messages: Message[]
  /** In place of the judge's own. */
  model?: string
  temperature?: number
  maxTokens?: number
  maxCompletionTokens?: number
  /** The JSON Schema of the reply. */
  schema?: Record<string, unknown>
  logprobs?: boolean
}

const choiceOfToken = z.object({ token: z.string(), logprob: z.number() })
const tokenSchema = choiceOfToken.extend({ top_logprobs: z.array(choiceOfToken).nullish() })
export const logprobsSchema = z.object({ content: z.array(tokenSchema).nullish() }).nullish()

/** A message's text. Reasoning may come beside it, as parts of another type. */
export const contentSchema = z.union([
  z.string(),
  z
    .array(z.object({ type: z.unknown().optional(), text: z.string().catch('') }))
    .transform((parts) => parts.map(({ type, text }) => (type === 'text' ? text : '')).join('')),
])

export type Token = z.output<typeof tokenSchema>

export interface Reply {
  text: string
  /** The model was stopped before it had finished. */
  cutOff: boolean
  tokens?: Token[]
  promptTokens: number
  completionTokens: number
}

export interface Embeddings {
  vectors: number[][]
  promptTokens: number
}

/** One way to reach a model. Each call is a single attempt, and fails with a `CallError`. */
export interface Backend {
  complete(question: Question, signal: AbortSignal): Promise<Reply>
  embed(texts: string[], signal: AbortSignal): Promise<Embeddings>
}

export function isCutOff(finishReason: string | null | undefined): boolean {
  return /^(length|max_tokens|content_filter)$/i.test(finishReason ?? '')
}

/** The settings that providers are known to refuse, by their names on the wire. */
export const SETTINGS = [
  {
    field: 'temperature',
    name: 'temperature',
    remedy: 'Set CLAIMGATE_JUDGE_TEMPERATURE=none (temperature: null) to leave it out.',
  },
  {
    field: 'maxTokens',
    name: 'max_tokens',
    remedy:
      'Unset CLAIMGATE_JUDGE_MAX_TOKENS (maxTokens). A reasoning model takes ' +
      'CLAIMGATE_JUDGE_MAX_COMPLETION_TOKENS (maxCompletionTokens).',
  },
  {
    field: 'maxCompletionTokens',
    name: 'max_completion_tokens',
    remedy: 'Unset CLAIMGATE_JUDGE_MAX_COMPLETION_TOKENS (maxCompletionTokens).',
  },
  {
    field: 'schema',
    name: 'response_format',
    remedy: 'Set CLAIMGATE_JUDGE_FORMAT (format) to json_object or to text.',
  },
  {
    field: 'logprobs',
    name: 'logprobs',
    remedy:
      'Use self-evaluation in place of token-probability, or a model that gives logprobs ' +
      '(a LangChain model must be made with logprobs: true).',
  },
] as const

export type Setting = (typeof SETTINGS)[number]

const REMEDY_BY_STATUS: Record<number, string> = {
  401: 'Check CLAIMGATE_JUDGE_KEY.',
  403: 'Check that CLAIMGATE_JUDGE_KEY may use this model.',
  404: 'Check CLAIMGATE_JUDGE_MODEL, and CLAIMGATE_JUDGE_URL, which usually ends in /v1.',
  429: 'Lower CLAIMGATE_JUDGE_CONCURRENCY, or try again later.',
}

export const isBadRequest = (status: number | undefined): boolean =>
  status === 400 || status === 422

function remedyFor(status: number, said: string): string | undefined {
  if (!isBadRequest(status) && status !== 403) return REMEDY_BY_STATUS[status]
  if (/context.(length|window|size)/i.test(said)) {
    return 'The request is too long for the model: shorten the context, or use a larger model.'
  }
  const setting = SETTINGS.find(({ name }) => said.includes(name))
  return setting
    ? `It named the setting ${setting.name}. ${setting.remedy}`
    : REMEDY_BY_STATUS[status]
}

/** The errors of the `openai` package have this shape, and so do most of LangChain's. */
const httpErrorSchema = z.object({
  status: z.number(),
  message: z.string().catch(''),
  param: z.string().catch(''),
  headers: z.instanceof(Headers).optional().catch(undefined),
})

export function toCallError(error: unknown): CallError {
  const parsed = httpErrorSchema.safeParse(error)
  if (!parsed.success) {
    return new CallError(
      'The judge could not be reached, or its reply broke off. Check that it is running.',
      { said: error instanceof Error ? error.message : undefined },
    )
  }
  const { status, message, param, headers } = parsed.data
  const remedy = remedyFor(status, `${param} ${message}`) ?? 'Its own log should say why.'
  return new CallError(`The judge answered with status ${status}. ${remedy}`, {
    status,
    said: message,
    retryAfter: readRetryAfter(headers),
  })
}
