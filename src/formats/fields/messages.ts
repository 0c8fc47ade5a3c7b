import { type Located, type Path, unwrap } from '../json/paths.ts'
import { isObject, type JsonObject } from '../json/records.ts'
import { plainName } from './names.ts'

/** A piece of text, and where it stands in its record. */
export interface PlacedText {
  text: string
  path: Path
}

export interface ChatMessage {
  role: 'user' | 'assistant' | 'other' | 'unknown'
  texts: PlacedText[]
}

const USER = /^(user|human)(message)?$/i
const ASSISTANT = /^(assistant|ai|model|gpt|bot|chatbot)(message(chunk)?)?$/i
const OTHER = /^(system|developer|tool|function|observation|functioncalloutput)(message)?$/i
const CONTENT_KEYS = ['content', 'contents', 'parts', 'text', 'value', 'output']
/** What the model thinks or calls is no part of what it says. */
const UNSAID = /^(thinking|reasoning|redacted_thinking|tool_use|tool[-_]call|function_call)$/

/** OpenInference writes `{"message.role": …}` for `{"message": {"role": …}}`. */
function findKey(object: JsonObject, names: readonly string[]): string | undefined {
  const keys = Object.keys(object)
  for (const name of names) {
    const key = keys.find((each) => each === name || each.endsWith(`.${name}`))
    if (key !== undefined && object[key] !== null) return key
  }
  return undefined
}

/** The texts of a message's content, be that a string or a list of parts. */
export function readParts(value: unknown, path: Path): PlacedText[] {
  if (typeof value === 'string') return [{ text: value, path }]
  if (Array.isArray(value)) return value.flatMap((part, at) => readParts(part, [...path, at]))
  if (!isObject(value) || UNSAID.test(String(value.type)) || value.thought) return []
  const key = findKey(value, ['text', 'content', 'message_content', 'value'])
  return key === undefined ? [] : readParts(value[key], [...path, key])
}

function parseRole(given: unknown): ChatMessage['role'] | undefined {
  if (typeof given !== 'string' || given.length > 40) return undefined
  const name = plainName(given)
  if (USER.test(name)) return 'user'
  if (ASSISTANT.test(name)) return 'assistant'
  return OTHER.test(name) ? 'other' : undefined
}

/** A message as OpenAI, Anthropic, Gemini, LangChain, OpenInference or ShareGPT writes it. */
function readMessage(value: unknown, path: Path): ChatMessage | undefined {
  if (Array.isArray(value)) {
    const role = value.length === 2 ? parseRole(value[0]) : undefined
    return role && { role, texts: readParts(value[1], [...path, 1]) }
  }
  if (!isObject(value)) return undefined
  const className = Array.isArray(value.id) ? value.id.at(-1) : undefined
  const names = [value[findKey(value, ['role']) ?? 'from'], value.type, className]
  const isMessage = typeof value.role === 'string' && 'content' in value
  const role = names.map(parseRole).find(Boolean) ?? (isMessage ? 'unknown' : undefined)
  if (!role) {
    if (UNSAID.test(String(value.type))) return { role: 'assistant', texts: [] }
    return isObject(value.message) ? readMessage(value.message, [...path, 'message']) : undefined
  }
  const inner = ['kwargs', 'data'].find((key) => isObject(value[key]))
  const body = (inner ? value[inner] : value) as JsonObject
  const key = findKey(body, CONTENT_KEYS)
  const place = [...path, ...(inner ? [inner] : [])]
  if (key === undefined) return { role, texts: [] }
  const texts = readParts(body[key], [...place, key])
  // A tool may answer with data.
  const isData = role === 'other' && texts.length === 0 && isObject(body[key])
  return { role, texts: isData ? [{ text: JSON.stringify(body[key]), path: place }] : texts }
}

/** One message or a list of them. Undefined if the value is neither. */
export function readChat({ value: held, path }: Located): ChatMessage[] | undefined {
  const value = unwrap(held)
  const single = readMessage(value, path)
  if (single) return [single]
  if (!Array.isArray(value)) return undefined
  // LangChain gives a batch of one conversation.
  if (value.length === 1 && Array.isArray(value[0]) && !readMessage(value[0], path)) {
    return readChat({ value: value[0], path: [...path, 0] })
  }
  const messages = value.flatMap((entry, at) => readMessage(entry, [...path, at]) ?? [])
  return messages.length > 0 ? messages : undefined
}
