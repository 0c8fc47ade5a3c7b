import { type Located, type Path, unwrap } from '../json/paths.ts'
import { isObject, type JsonObject } from '../json/records.ts'
import { type ChatMessage, type PlacedText, readChat, readParts } from './messages.ts'
import { findTextField, plainName } from './names.ts'

/** What a value of any shape says of an answer. */
export interface Exchange {
  prompt?: PlacedText[]
  context: PlacedText[]
  /** Empty when the model said nothing, and absent when no answer was found. */
  response?: PlacedText[]
  /** The keys of an object that were passed over. */
  unread: Path[]
}

/** Whether a value went into the model or came out of it, which settles what "text" means. */
export type Side = 'input' | 'output'

const DOCUMENT_KEYS = [
  ...['pagecontent', 'documentcontent', 'content', 'text', 'chunk', 'passage', 'snippet', 'body'],
  ...['document', 'node', 'kwargs', 'documents'],
]
const CHAT_KEYS = /^(messages|inputmessages|outputmessages|contents|chathistory|history)$/
/** Keys that stand for their whole object, in the order in which they are tried. */
const MAIN_KEYS: Record<Side, string[]> = {
  input: ['raw', 'text', 'message', 'content', 'value', 'prompts', 'inputs', 'kwargs', 'args'],
  output: [
    ...['choices', 'generations', 'candidates', 'message', 'text', 'content', 'result', 'value'],
    ...['outputs', 'body'],
  ],
}
/** Lists of alternatives, of which the first is the answer. */
export const ALTERNATIVES = /^(choices|generations|candidates)$/
const DEEPEST = 16

export function emptyExchange(): Exchange {
  return { context: [], unread: [] }
}

export function joinTexts(texts: readonly PlacedText[]): string {
  return texts.map(({ text }) => text).join('\n\n')
}

/** Sources as a text, or as documents with their titles. Other data is kept as JSON. */
export function readDocuments({ value: held, path }: Located): PlacedText[] {
  const value = unwrap(held)
  if (value === null || value === undefined || path.length > DEEPEST) return []
  if (Array.isArray(value)) {
    return value.flatMap((entry, at) => readDocuments({ value: entry, path: [...path, at] }))
  }
  if (!isObject(value)) return [{ text: String(value), path }]
  const keys = Object.keys(value)
  const key = DOCUMENT_KEYS.map((name) => keys.find((each) => plainName(each) === name)).find(
    (each) => each !== undefined && value[each],
  )
  // Data in a cell stays as it was written, even if one of its keys is "text".
  const isData = key === undefined || (typeof held === 'string' && typeof path.at(-1) !== 'number')
  if (isData) return [{ text: typeof held === 'string' ? held : JSON.stringify(value), path }]
  const title = typeof value.title === 'string' ? [{ text: value.title, path }] : []
  return [...title, ...readDocuments({ value: value[key], path: [...path, key] })]
}

/** As in the proxy: the prompt is the last user message, and the assistant's are never sources. */
function fromChat(messages: readonly ChatMessage[], side: Side): Exchange {
  // Whoever spoke last under an unknown role may be the model.
  if (side === 'output' && messages.at(-1)?.role === 'unknown') return emptyExchange()
  const spoke = messages.map(({ role, texts }) => role === 'assistant' && texts.length > 0)
  const answerAt = side === 'output' ? spoke.lastIndexOf(true) : -1
  const before = answerAt < 0 ? messages : messages.slice(0, answerAt)
  const asked = before.filter(({ role }) => role === 'user').at(-1)
  const sources = before.filter((message) => message !== asked && message.role !== 'assistant')
  return {
    prompt: asked?.texts,
    context: sources.flatMap(({ texts }) => texts),
    response: side === 'output' ? (messages[answerAt]?.texts ?? []) : undefined,
    unread: [],
  }
}

/** Adds what `more` knows. What is known already stands. */
export function mergeExchange(exchange: Exchange, more: Exchange): void {
  exchange.prompt ??= more.prompt
  if (!exchange.response?.length) exchange.response = more.response ?? exchange.response
  exchange.context = exchange.context.concat(more.context)
  exchange.unread = exchange.unread.concat(more.unread)
}

function fromObject(object: JsonObject, path: Path, side: Side): Exchange {
  const exchange = emptyExchange()
  const main = side === 'input' ? 'prompt' : 'response'
  const keys = Object.keys(object).filter((key) => object[key] !== null)
  const read = new Set<string>()
  const take = (key: string, reader: (at: Located) => Exchange): void => {
    read.add(key)
    mergeExchange(exchange, reader({ value: object[key], path: [...path, key] }))
  }
  // The attributes of a span have dotted keys, such as "output.value".
  const named = (field: string): string[] =>
    keys.filter((key) => findTextField(key.replace(/\.value$/, '')) === field)
  for (const key of named('context')) {
    take(key, (at) => ({ context: readDocuments(at), unread: [] }))
  }
  const chats = keys.filter((key) => CHAT_KEYS.test(plainName(key)))
  const usual = MAIN_KEYS[side].flatMap((name) => keys.filter((key) => plainName(key) === name))
  const others = keys.filter((key) => !read.has(key) && !findTextField(key))
  const only = others.length === 1 && typeof object[others[0]] === 'string' ? others : []
  for (const key of [...named(main), ...chats, ...usual, ...only]) {
    if (exchange[main]?.length) break
    if (!read.has(key)) take(key, (at) => readExchange(at, side))
  }
  // Chains give the question back beside the answer, and graders take the answer as an input.
  const [other] = named(side === 'input' ? 'response' : 'prompt')
  if (other !== undefined)
    take(other, (at) => readExchange(at, side === 'input' ? 'output' : 'input'))
  const unread = keys.filter((key) => !read.has(key) && /\s/.test(String(object[key]).slice(0, 99)))
  const texts = unread.filter((key) => typeof object[key] === 'string')
  return { ...exchange, unread: [...exchange.unread, ...texts.map((key) => [...path, key])] }
}

/** A completion's choices all hold a message, and all of those are the assistant's. */
function isChoices(list: readonly unknown[]): boolean {
  const isChoice = (entry: unknown): boolean =>
    isObject(entry) && isObject(entry.message) && entry.message.role === 'assistant'
  return list.length > 0 && list.every(isChoice)
}

/** Reads a text, messages, a model's whole reply, or an object of named inputs or outputs. */
export function readExchange({ value: held, path }: Located, side: Side): Exchange {
  const value = unwrap(held)
  const only = (texts: PlacedText[]): Exchange => ({
    ...emptyExchange(),
    [side === 'input' ? 'prompt' : 'response']: texts,
  })
  if (typeof value === 'string') return only([{ text: value, path }])
  if (path.length > DEEPEST) return emptyExchange()
  if (Array.isArray(value) && (ALTERNATIVES.test(String(path.at(-1))) || isChoices(value))) {
    const first = Array.isArray(value[0]) ? [0, 0] : [0]
    return readExchange({ value: value.flat()[0], path: [...path, ...first] }, side)
  }
  const messages = readChat({ value, path })
  if (messages) return fromChat(messages, side)
  if (isObject(value)) return fromObject(value, path, side)
  if (!Array.isArray(value)) return emptyExchange()
  if (value.length === 1) return readExchange({ value: value[0], path: [...path, 0] }, side)
  const isParts = value.every((part) => isObject(part) && typeof part.type === 'string')
  return isParts ? only(readParts(value, path)) : emptyExchange()
}
