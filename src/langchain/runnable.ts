import type { BaseLanguageModelInput } from '@langchain/core/language_models/base'
import {
  AIMessage,
  type BaseMessage,
  coerceMessageLikeToMessage,
  HumanMessage,
} from '@langchain/core/messages'
import {
  type Runnable,
  RunnableBinding,
  type RunnableConfig,
  RunnableLambda,
} from '@langchain/core/runnables'
import type { AgentMiddleware } from 'langchain'
import type { Example } from '../core/example.ts'
import { InputError } from '../errors.ts'
import { createChecker, type LangChainOptions } from './checker.ts'

/** LangGraph leaves a model call with this tag out of its stream of messages. */
export const UNSTREAMED = 'nostream'

/** An answer alone, or with what it is checked against. */
export type ChainAnswer =
  string | BaseMessage | (Omit<Example, 'response'> & { response: string | BaseMessage })

function asMessage(response: unknown): AIMessage {
  if (typeof response === 'string') return new AIMessage(response)
  if (AIMessage.isInstance(response)) return response
  throw new InputError(
    'Claimgate checks a string, an AIMessage, or { response, prompt, context } with one of those ' +
      'as its response. Put it straight after the model, before any parser of structured output.',
  )
}

/**
 * For the end of a chain. A stream is gathered first, so only the filtered answer comes out.
 *
 * @example
 * const message = await claimgateRunnable({ calibration }).invoke({ prompt, context, response })
 */
export function claimgateRunnable(options: LangChainOptions): Runnable<ChainAnswer, AIMessage> {
  const check = createChecker(options)
  return RunnableLambda.from((input: ChainAnswer, config?: RunnableConfig) => {
    const isWhole = typeof input === 'object' && input !== null && 'response' in input
    const { response, ...request } = isWhole ? input : { response: input }
    return check(asMessage(response), request, config?.signal)
  }).withConfig({ runName: 'claimgate' })
}

function messagesOf(input: BaseLanguageModelInput): BaseMessage[] {
  if (typeof input === 'string') return [new HumanMessage(input)]
  return Array.isArray(input) ? input.map(coerceMessageLikeToMessage) : input.toChatMessages()
}

/**
 * Takes a chat model's place, and checks each answer against the messages that led to it.
 *
 * @example
 * const message = await prompt.pipe(withClaimgate(model, { calibration })).invoke({ question })
 */
export function withClaimgate(
  model: Runnable<BaseLanguageModelInput, BaseMessage>,
  options: LangChainOptions,
): Runnable<BaseLanguageModelInput, AIMessage> {
  const check = createChecker(options)
  return RunnableLambda.from(async (input: BaseLanguageModelInput, config?: RunnableConfig) => {
    const messages = messagesOf(input)
    const unstreamed = { ...config, tags: [...(config?.tags ?? []), UNSTREAMED] }
    const message = await model.invoke(messages, options.mode === 'shadow' ? config : unstreamed)
    return check(asMessage(message), messages, config?.signal)
  }).withConfig({ runName: 'claimgate' })
}

/** Some models' own `withConfig` drops tags, and an agent binds tools through one binding only. */
function unstreamed(model: Runnable): Runnable {
  const { bound, kwargs, config } = RunnableBinding.isRunnableBinding(model)
    ? model
    : new RunnableBinding({ bound: model, config: {} })
  const tags = [...(config.tags ?? []), UNSTREAMED]
  return new RunnableBinding({ bound, kwargs, config: { ...config, tags } })
}

/**
 * For `createAgent`. Each message of the model is filtered before it enters the agent's state or
 * its stream. The system prompt and the tools' results are the context.
 *
 * @example
 * const agent = createAgent({ model, tools, middleware: [claimgateMiddleware({ calibration })] })
 */
export function claimgateMiddleware(options: LangChainOptions): AgentMiddleware {
  const check = createChecker(options)
  return {
    name: 'ClaimgateMiddleware',
    async wrapModelCall(request, handler) {
      if (request.responseFormat !== undefined) {
        if (options.mode === 'shadow') return handler(request)
        throw new InputError(
          'Claimgate checks prose, and this agent has a responseFormat. Remove the middleware, ' +
            'and filter the fields that hold prose with claimgateRunnable.',
        )
      }
      const hidden = { ...request, model: unstreamed(request.model as Runnable) }
      const message = await handler(options.mode === 'shadow' ? request : hidden)
      return check(message, [request.systemMessage, ...request.messages], request.runtime.signal)
    },
  }
}
