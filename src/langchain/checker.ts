import { AIMessage, type BaseMessage, ChatMessage } from '@langchain/core/messages'
import { type Example, exampleSchema } from '../core/example.ts'
import type { GateOptions } from '../core/gate.ts'
import { withoutShadow } from '../core/policy.ts'
import { parseInput } from '../errors.ts'
import { createGate } from '../library.ts'
import { type AdapterOptions, createAdapter } from '../protocols/adapter.ts'
import { Answer } from '../protocols/answer/checker.ts'
import { ExtrasFilter } from '../protocols/answer/extras.ts'
import type { Part } from '../protocols/answer/parts.ts'
import { isObject, isPresent, type JsonObject, objectsIn } from '../protocols/json.ts'
import { findPrefill, type Message, type Question } from '../protocols/question.ts'
import { resultOf, withoutWords } from '../protocols/responses/reply.ts'
import { readSource } from '../protocols/sources.ts'

/** Other metadata may repeat the text, as `logprobs` and a raw response do, so it is left behind. */
const SAFE_METADATA = /^(id|model(_name|_provider)?|(finish|stop|done)_reason|usage|tokenUsage)$/
const REASONING = /reasoning|thinking/i
/** Opaque tokens that a provider wants back with a tool's result. */
const SIGNATURE = /signature|function_call_ids/i

const ROLES: Record<string, string> = { human: 'user', ai: 'assistant' }

function toMessage(message: BaseMessage): Message {
  const name = ChatMessage.isInstance(message) ? message.role : message.type
  return { role: ROLES[name] ?? name, content: message.content }
}

function pick(fields: object, wanted: (name: string) => boolean): JsonObject {
  return Object.fromEntries(Object.entries(fields).filter(([name]) => wanted(name)))
}

function listParts(message: AIMessage, isStep: boolean): Part[] {
  const blocks = objectsIn(message.content).filter(({ type }) => type === 'text')
  const said = blocks.filter(({ phase }) => phase === 'commentary')
  if (said.length === 0 || said.length === blocks.length) {
    return [{ text: message.text, isRemark: isStep || said.length > 0 }]
  }
  return blocks.map((block) => ({ text: String(block.text), isRemark: said.includes(block) }))
}

/** What the provider's own tools found, as Anthropic's and OpenAI's models give it. */
function listSources({ content, additional_kwargs: fields }: AIMessage): string[] {
  const results = objectsIn(content).filter(({ type }) => String(type).endsWith('tool_result'))
  return [...results, ...objectsIn(fields.tool_outputs)].map((item) => readSource(resultOf(item)))
}

/** The Responses API refuses the id of a call that comes back without the reasoning item before it. */
function admitFields(original: AIMessage, extras: ExtrasFilter): JsonObject {
  const { additional_kwargs: given, response_metadata: about } = original
  const items = objectsIn((about as JsonObject).output).filter(({ type }) => type === 'reasoning')
  // LangChain keeps only the last of several, and the API asks for none if it is sent no id.
  if (items.length > 1) return {}
  const fields = pick(given, (name) =>
    REASONING.test(name)
      ? isPresent(given[name]) && extras.admits('reasoning', given[name])
      : SIGNATURE.test(name),
  )
  const { reasoning } = given
  if (isObject(reasoning) && reasoning.id) fields.reasoning ??= withoutWords(reasoning)
  return fields
}

/** The options of `createGate`, such as `calibration`, `mode`, `judge` and `plugins`. */
export interface LangChainOptions extends GateOptions, AdapterOptions {}

/** Gives the message to show, with its verdict in `response_metadata.claimgate`. */
export type Checker = (
  message: AIMessage,
  /** The messages that led to it, or else the fields of an example. */
  request: readonly BaseMessage[] | Omit<Example, 'response'>,
  signal: AbortSignal | undefined,
) => Promise<AIMessage>

function readRequest(
  request: Parameters<Checker>[1],
  response: string,
): [Question, Partial<Example>] {
  const question = { choices: 1, wantsJson: false }
  if (Array.isArray(request)) {
    const messages = request.map(toMessage)
    return [{ ...question, messages, prefill: findPrefill(messages) }, {}]
  }
  const given = parseInput(exampleSchema, { ...request, response }, 'Answer')
  return [
    { ...question, messages: [] },
    { turn: undefined, ...given },
  ]
}

export function createChecker(options: LangChainOptions): Checker {
  const gate = createGate({ ...options, mode: withoutShadow(options.mode) })
  const { settings, open } = createAdapter(gate, options)

  return async (original, request, signal) => {
    const { id, name, tool_calls = [], invalid_tool_calls = [], usage_metadata } = original
    const call = open(...readRequest(request, original.text), signal)
    const extras = new ExtrasFilter(settings)
    extras.callsTool = tool_calls.length + invalid_tool_calls.length > 0
    if (extras.callsTool) extras.passed.add('tool-call')
    const thoughts = (typeof original.content === 'string' ? [] : original.content).filter(
      ({ type }) => REASONING.test(type) && extras.admits('reasoning'),
    )
    const fields = admitFields(original, extras)
    const answer = new Answer(call, undefined)
    answer.addSources(listSources(original))
    const { parts, verdict } = await answer.finish(listParts(original, extras.callsTool), extras)
    await call.notify()
    if (settings.mode === 'shadow') return original
    const text = parts
      .map((part) => part.text)
      .filter(Boolean)
      .join('\n\n')
    // An empty string would go back as an empty message, between a reasoning item and its call.
    const hasBlocks = thoughts.length > 0 || (text === '' && Array.isArray(original.content))
    // The new message has nothing else that could hold a removed claim.
    return new AIMessage({
      id,
      name,
      content: hasBlocks ? [...thoughts, ...(text ? [{ type: 'text', text }] : [])] : text,
      tool_calls,
      invalid_tool_calls,
      usage_metadata,
      additional_kwargs: fields,
      response_metadata: {
        ...pick(original.response_metadata, (field) => SAFE_METADATA.test(field)),
        claimgate: verdict,
      },
    })
  }
}
