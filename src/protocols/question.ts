// What a request asks, and what its answer may rest on, in the same terms for every protocol.

import type { Form } from './answer/reading.ts'
import { isObject, type JsonObject, objectsIn } from './json.ts'
import { holdsUnreadFile, readSource } from './sources.ts'

export interface Message {
  /** Any role but `user` and `assistant` marks a source. */
  role: unknown
  content: unknown
}

/** A request, as its protocol reads it. */
export interface Question extends Form {
  messages: readonly Partial<Message>[]
  choices: number
  /** Whether the model may call a tool of the client's. */
  hasTools?: boolean
  /** Whether the provider may find sources itself, so that they come with the reply. */
  searches?: boolean
  /** For a protocol whose upstream keeps the conversation. */
  stored?: {
    /** The id under which it keeps the earlier turns. */
    earlier?: string
    /** Set when it keeps this turn under that same id, and not only under the reply's. */
    isConversation: boolean
    isKept: boolean
  }
  /** Why its answer could not be checked, if that is known already. */
  obstacle?: string
}

const isSpoken = ({ type, text }: JsonObject): boolean =>
  typeof text === 'string' && !/reasoning|thinking/.test(String(type))

/** A message's own words, without its documents, tool calls and reasoning. */
export function readSpoken(content: unknown): string {
  if (typeof content === 'string') return content
  const texts = objectsIn(content).filter(isSpoken)
  return texts.map(({ text }) => text).join('\n\n')
}

/** What the assistant says on its way to a tool is checked too, and so is a turn of its own. */
function answersBeforeTools(messages: readonly Partial<Message>[]): number {
  return messages.filter(
    ({ role, content }, at) =>
      role === 'assistant' &&
      messages[at + 1]?.role === 'tool' &&
      readSpoken(content).trim() !== '',
  ).length
}

/** The documents and files that come with a user's words. */
export const listAttachments = (content: unknown): JsonObject[] =>
  objectsIn(content).filter((part) => !isSpoken(part))

export interface Sources {
  prompt: string
  /** The pieces of the context. */
  sources: string[]
  /** Counted from 0. */
  turn: number
}

/** The prompt is the last user message, and the sources all others but the assistant's. */
export function readSources(messages: readonly Partial<Message>[]): Sources {
  const asked = messages.filter(({ role }) => role === 'user')
  const last = asked.at(-1)
  const sources = messages
    .filter(({ role }) => role !== 'assistant')
    .map((message) =>
      readSource(message === last ? listAttachments(last.content) : message.content),
    )
    .filter((text) => text !== '')
  const turn = Math.max(0, asked.length - 1) + answersBeforeTools(messages)
  return { prompt: readSpoken(last?.content), sources, turn }
}

/** A request that ends in the assistant's words asks the model to go on from them. */
export function findPrefill(messages: readonly Partial<Message>[]): string | undefined {
  const last = messages.at(-1)
  if (last?.role !== 'assistant') return undefined
  return (
    readSpoken(Array.isArray(last.content) ? last.content.slice(-1) : last.content) || undefined
  )
}

export function isJsonFormat(format: unknown): format is JsonObject {
  return isObject(format) && (format.type === 'json_object' || format.type === 'json_schema')
}

export const hasUnreadFile = ({ messages }: Pick<Question, 'messages'>): boolean =>
  messages.some(({ role, content }) => role !== 'assistant' && holdsUnreadFile(content))
