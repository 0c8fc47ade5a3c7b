import { type Runnable, RunnableBinding } from '@langchain/core/runnables'
import type { AgentMiddleware } from 'langchain'
import { InputError } from '../errors.ts'
import { createChecker, type LangChainOptions } from './checker.ts'
import { sourceOf } from './messages.ts'
import { UNSTREAMED } from './runnable.ts'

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
      const source = sourceOf([request.systemMessage, ...request.messages])
      return check(message, source, request.runtime.signal)
    },
  }
}
