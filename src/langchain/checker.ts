import { AIMessage, type BaseMessage, ChatMessage } from '@langchain/core/messages'
import type { Unchecked } from '../claims/claim.ts'
import type { Example } from '../core/example.ts'
import type { GateOptions } from '../core/gate.ts'
import { type PolicySettings, policySettingsSchema, withoutShadow } from '../core/policy.ts'
import { addUnchecked, brief, type Verdict } from '../core/verdict.ts'
import { parseInput } from '../errors.ts'
import { createGate } from '../library.ts'
import { readMessages } from '../protocols/request.ts'

/** Other metadata may repeat the text, as `logprobs` and a raw response do, so it is left behind. */
const SAFE_METADATA = /^(id|model(_name|_provider)?|(finish|stop|done)_reason|usage|tokenUsage)$/
const REASONING = /reasoning|thinking/i
/** Opaque tokens that a provider wants back with a tool's result. */
const SIGNATURE = /signature|function_call_ids/i

const ROLES: Record<string, string> = { human: 'user', ai: 'assistant' }

function roleOf(message: BaseMessage): string {
  const name = ChatMessage.isInstance(message) ? message.role : message.type
  return ROLES[name] ?? name
}

/** The prompt, the context and the turn, exactly as the proxy reads them from a request. */
export function sourceOf(messages: readonly BaseMessage[]): ReturnType<typeof readMessages> {
  return readMessages(messages.map((message) => ({ role: roleOf(message), content: message.text })))
}

function pick(fields: object, wanted: (name: string) => boolean): Record<string, unknown> {
  return Object.fromEntries(Object.entries(fields).filter(([name]) => wanted(name)))
}

/** The message with `text` for its content, and nothing else that could hold a removed claim. */
export function rewrite(
  original: AIMessage,
  text: string,
  { reasoning }: Pick<PolicySettings, 'reasoning'>,
): { message: AIMessage; unchecked: Unchecked[] } {
  const passes = (name: string): boolean => reasoning === 'pass' && REASONING.test(name)
  const blocks = typeof original.content === 'string' ? [] : original.content
  const thoughts = blocks.filter(({ type }) => passes(type))
  const extras = pick(original.additional_kwargs, (name) => passes(name) || SIGNATURE.test(name))
  const { id, name, tool_calls = [], invalid_tool_calls = [], usage_metadata } = original
  const message = new AIMessage({
    id,
    name,
    content: thoughts.length > 0 ? [...thoughts, ...(text ? [{ type: 'text', text }] : [])] : text,
    tool_calls,
    invalid_tool_calls,
    usage_metadata,
    additional_kwargs: extras,
    response_metadata: pick(original.response_metadata, (field) => SAFE_METADATA.test(field)),
  })
  const hasReasoning = thoughts.length > 0 || Object.keys(extras).some(passes)
  const unchecked = [
    ...(tool_calls.length + invalid_tool_calls.length > 0 ? [{ kind: 'tool-call' }] : []),
    ...(hasReasoning ? [{ kind: 'reasoning' }] : []),
  ]
  return { message, unchecked }
}

/** The options of `createGate`, such as `calibration`, `mode`, `judge` and `plugins`. */
export interface LangChainOptions extends Omit<GateOptions, 'jsonFields'> {
  /** Hears the whole verdict, removed claims included, and the answer as the model wrote it. */
  onVerdict?: (verdict: Verdict, answer: Example) => void | Promise<void>
}

/** Gives the message to show, with its verdict in `response_metadata.claimgate`. */
export type Checker = (
  message: AIMessage,
  request: Omit<Example, 'response'>,
  signal: AbortSignal | undefined,
) => Promise<AIMessage>

export function createChecker(options: LangChainOptions): Checker {
  const gate = createGate({ ...options, mode: withoutShadow(options.mode) })
  const settings = parseInput(policySettingsSchema.strip(), options, 'Options')
  const noText: Verdict = {
    status: 'unchecked',
    reason: 'The message has no text to check.',
    text: '',
    calibration: gate.calibration.id,
    kept: 0,
    removed: 0,
    claims: [],
  }

  return async (original, request, signal) => {
    const answer = { ...request, response: original.text }
    const hasText = answer.response !== '' || answer.claims !== undefined
    const found = hasText ? await gate.filter(answer, { signal }) : noText
    // Beside a tool call, the fallback would tell the model that it had already given up.
    const text = found.status === 'withheld' && original.tool_calls?.length ? '' : found.text
    const { message, unchecked } = rewrite(original, text, settings)
    const verdict = addUnchecked({ ...found, text }, unchecked)
    await options.onVerdict?.(verdict, answer)
    if (settings.mode === 'shadow') return original
    Object.assign(message.response_metadata, {
      claimgate: settings.explain ? verdict : brief(verdict),
    })
    return message
  }
}
