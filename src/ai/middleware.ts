import type { GateOptions } from '../core/gate.ts'
import { withoutShadow } from '../core/policy.ts'
import { createGate } from '../library.ts'
import { type AdapterOptions, type Call, createAdapter } from '../protocols/adapter.ts'
import { Answer } from '../protocols/answer/checker.ts'
import { ExtrasFilter } from '../protocols/answer/extras.ts'
import { isObject, isPresent, type JsonObject, objectsIn } from '../protocols/json.ts'
import { findPrefill, type Message, type Question } from '../protocols/question.ts'
import { readOverrides } from '../protocols/request.ts'
import { filterContent } from './content.ts'
import { PartStream } from './stream.ts'

/** The options of `createGate`, such as `calibration`, `mode`, `judge` and `plugins`. */
export interface AiOptions extends GateOptions, AdapterOptions {}

// What the middleware needs of the SDK. Naming the SDK's own types would tie it to one major version.

interface ModelCall {
  params: {
    prompt: readonly object[]
    responseFormat?: { type: string; schema?: unknown }
    tools?: readonly { type: string }[]
    providerOptions?: Record<string, object>
    abortSignal?: AbortSignal
  }
  model: { provider: string; modelId: string }
}

interface Generated {
  content: object[]
  structuredOutputText?: string
  response?: { id?: string; modelId?: string }
}

/** Fits the `middleware` of `wrapLanguageModel`, in versions 6 and 7 of the AI SDK. */
export interface AiMiddleware {
  readonly specificationVersion: 'v3'
  wrapGenerate<Result extends Generated>(
    call: ModelCall & { doGenerate(): PromiseLike<Result> },
  ): Promise<Result>
  wrapStream<Result extends { stream: ReadableStream<object> }>(
    call: ModelCall & { doStream(): PromiseLike<Result> },
  ): Promise<Result>
}

/** What a provider's own tool found is in the assistant's message, and is not the assistant's words. */
function splitMessage({ role, content }: JsonObject): Message[] {
  const results = objectsIn(content).filter(({ type }) => type === 'tool-result')
  const found =
    role === 'assistant' && results.length > 0 ? [{ role: 'source', content: results }] : []
  return [...found, { role, content }]
}

function readQuestion({ params, model }: ModelCall): Question {
  const { prompt, responseFormat: format, tools = [], providerOptions: options } = params
  const given = objectsIn(prompt)
  const openAi = options?.openai ?? options?.azure
  const {
    previousResponseId: previous,
    conversation,
    store,
  } = isObject(openAi) ? openAi : ({} as JsonObject)
  const earlier = conversation ?? previous
  const stored = {
    earlier: isPresent(earlier) ? String(earlier) : undefined,
    isConversation: isPresent(conversation),
    isKept: store !== false,
  }
  return {
    messages: given.flatMap(splitMessage),
    choices: 1,
    wantsJson: format?.type === 'json',
    schema: format?.schema,
    prefill: findPrefill(given),
    hasTools: tools.length > 0,
    searches: tools.some(({ type }) => type !== 'function'),
    stored: model.provider.endsWith('.responses') ? stored : undefined,
  }
}

function filterStream(call: Call): TransformStream<JsonObject, object> {
  const isShadow = call.settings.mode === 'shadow'
  let parts: PartStream
  return new TransformStream({
    start(output): void {
      parts = new PartStream(call, (event) => isShadow || output.enqueue(event))
    },
    async transform(event, output): Promise<void> {
      if (isShadow) output.enqueue(event)
      await parts.take(event).catch((error: unknown) => {
        if (!isShadow) throw error
      })
    },
    flush: () => parts.end(),
  })
}

/**
 * Middleware for Vercel's AI SDK. It filters what `generateText`, `streamText` and agents get from
 * the model, and puts each verdict in `providerMetadata.claimgate`.
 *
 * @example
 * const checked = wrapLanguageModel({ model, middleware: claimgateMiddleware({ calibration }) })
 * const { text, providerMetadata } = await generateText({ model: checked, system: sources, prompt })
 */
export function claimgateMiddleware(options: AiOptions): AiMiddleware {
  const gate = createGate({ ...options, mode: withoutShadow(options.mode) })
  const adapter = createAdapter(gate, options)

  function open(modelCall: ModelCall, streamed: boolean): Call {
    const { providerOptions, abortSignal } = modelCall.params
    const given = readOverrides(providerOptions?.claimgate, 'providerOptions.claimgate')
    given.model = modelCall.model.modelId
    return adapter.open(readQuestion(modelCall), given, abortSignal, streamed)
  }

  return {
    specificationVersion: 'v3',
    async wrapGenerate(modelCall) {
      const call = open(modelCall, false)
      const result = await modelCall.doGenerate()
      const { parts, finalText, providerMetadata } = await filterContent(
        objectsIn(result.content),
        { result: { ...result } as JsonObject, id: result.response?.id },
        new Answer(call, undefined),
        new ExtrasFilter(call.settings),
      )
      await call.notify()
      if (call.settings.mode === 'shadow') return result
      return {
        ...result,
        content: parts.filter((part) => part !== undefined),
        ...(result.structuredOutputText !== undefined && { structuredOutputText: finalText }),
        providerMetadata,
        // The body is the provider's own, with the text as it was written.
        response: result.response && { ...result.response, body: undefined },
      }
    },
    async wrapStream(modelCall) {
      const call = open(modelCall, true)
      const result = await modelCall.doStream()
      const stream = (result.stream as ReadableStream<JsonObject>).pipeThrough(filterStream(call))
      return { ...result, stream }
    },
  }
}
