import { AIMessage, type BaseMessage, ChatMessage } from '@langchain/core/messages'
import type { Unchecked } from '../claims/claim.ts'
import type { PolicySettings } from '../core/policy.ts'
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
