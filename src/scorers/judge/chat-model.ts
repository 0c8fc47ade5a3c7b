import * as z from 'zod'
import type { ChatModel, JudgeChatModel } from '../../core/resources.ts'
import { InputError } from '../../errors.ts'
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

const text = z.string().optional().catch(undefined)
const tokenCount = z.number().catch(0)

const messageSchema = z.object({
  content: contentSchema.catch(''),
  usage_metadata: z
    .object({ input_tokens: tokenCount, output_tokens: tokenCount })
    .catch({ input_tokens: 0, output_tokens: 0 }),
  response_metadata: z
    .object({
      finish_reason: text,
      stop_reason: text,
      done_reason: text,
      logprobs: logprobsSchema.catch(undefined),
    })
    .catch({}),
})

const describedSchema = z.object({
  model: text,
  modelName: text,
  modelId: text,
  temperature: z.number().optional().catch(undefined),
  /** Where `withConfig` and `withRetry` keep the model that they wrap. */
  bound: z.unknown().optional(),
})

/** What a LangChain model or embedder says of itself, for the fingerprint. */
export function describeModel(model: unknown): { model?: string; temperature?: number } {
  const { data } = describedSchema.safeParse(model)
  if (data?.bound) return describeModel(data.bound)
  return { model: data?.model ?? data?.modelName ?? data?.modelId, temperature: data?.temperature }
}

async function complete(chat: ChatModel, question: Question, signal: AbortSignal): Promise<Reply> {
  const messages = question.messages.map(({ role, content }): [string, string] => [role, content])
  // Inside a chain, a call inherits the chain's callbacks, which would stream the judge's reply,
  // doubtful claims and all, to the chain's reader.
  const options = { signal, callbacks: [] }
  const message = await chat.invoke(messages, options).catch((error: unknown) => {
    throw toCallError(error)
  })
  const { content, usage_metadata: usage, response_metadata: about } = messageSchema.parse(message)
  return {
    text: content,
    cutOff: isCutOff(about.finish_reason ?? about.stop_reason ?? about.done_reason),
    tokens: about.logprobs?.content ?? undefined,
    promptTokens: usage.input_tokens,
    completionTokens: usage.output_tokens,
  }
}

/** A chat model brings its own settings, so of a question only the messages are sent. */
export function createChatBackend({ chat, embeddings }: JudgeChatModel): Backend {
  return {
    complete: (question, signal) => complete(chat, question, signal),
    async embed(texts: string[]): Promise<Embeddings> {
      if (embeddings === undefined) {
        throw new InputError('The judge has no embeddings. Pass judge: { chat, embeddings }.')
      }
      const vectors = await embeddings.embedDocuments(texts).catch((error: unknown) => {
        throw toCallError(error)
      })
      return { vectors, promptTokens: 0 }
    },
  }
}
