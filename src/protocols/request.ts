import { circumstancesSchema, type Example } from '../core/example.ts'
import type { PolicySettings } from '../core/policy.ts'
import { InputError, parseInput } from '../errors.ts'
import type { Question } from './answer/checker.ts'
import { isObject, type JsonObject, objectsIn, parseJson } from './json.ts'
import type { Protocol } from './protocol.ts'

export interface ModelRequest {
  /** What goes to the model. It is the client's own text, unless that had a `claimgate` field. */
  text: string
  body: JsonObject
  question: Question
  /** Its response is empty: a copy that adds a field is far slower than one that replaces it. */
  example: Example
}

export interface Message {
  role: unknown
  content: unknown
}

const overridesSchema = circumstancesSchema.strict()

/** Images, audio and files have no text, and so are no part of the context. */
function textOf(content: unknown): string {
  if (typeof content === 'string') return content
  const texts = objectsIn(content).map(({ text }) => text)
  return texts.filter((text) => typeof text === 'string').join('\n\n')
}

/** What the assistant says on its way to a tool is checked too, and so is a turn of its own. */
function answersBeforeTools(messages: readonly Partial<Message>[]): number {
  return messages.filter(
    ({ role, content }, at) =>
      role === 'assistant' && messages[at + 1]?.role === 'tool' && textOf(content).trim() !== '',
  ).length
}

/** The prompt is the last user message, and the context all others but the assistant's. */
export function readMessages(
  messages: readonly Partial<Message>[],
): Pick<Question, 'prompt' | 'context' | 'turn'> {
  const asked = messages.filter(({ role }) => role === 'user')
  const last = asked.at(-1)
  const sources = messages.filter((message) => message !== last && message.role !== 'assistant')
  const texts = sources.map(({ content }) => textOf(content)).filter((text) => text !== '')
  return {
    prompt: textOf(last?.content),
    context: texts.join('\n\n'),
    turn: Math.max(0, asked.length - 1) + answersBeforeTools(messages),
  }
}

export function isJsonFormat(format: unknown): boolean {
  return isObject(format) && (format.type === 'json_object' || format.type === 'json_schema')
}

/** Clients add the field last, and cutting it off is far quicker than writing the rest again. */
function withoutField(text: string, field: unknown, rest: JsonObject): string {
  const start = text.indexOf(',"claimgate":')
  const isLast = start >= 0 && text.slice(start) === `,"claimgate":${JSON.stringify(field)}}`
  return isLast ? `${text.slice(0, start)}}` : JSON.stringify(rest)
}

export function readRequest(protocol: Protocol, text: string, maxDepth: number): ModelRequest {
  const body = parseJson(text, maxDepth, 'The request')
  if (!isObject(body)) throw new InputError('The request is not a JSON object. Send one.')
  const question = protocol.read(body)
  const { prompt, context, turn } = question
  const model = typeof body.model === 'string' ? body.model : undefined
  const example: Example = { prompt, context, turn, model, response: '' }
  if (!('claimgate' in body)) return { text, body, question, example }

  const { claimgate, ...forwarded } = body
  const overrides = parseInput(overridesSchema, claimgate ?? {}, 'The field "claimgate"')
  const given = Object.entries(overrides).filter(([, value]) => value !== undefined)
  Object.assign(example, Object.fromEntries(given))
  return { text: withoutField(text, claimgate, forwarded), body: forwarded, question, example }
}

/** Refuses, before it is paid for, an answer that could only be withheld. */
export function refuseUncheckable(question: Question, settings: PolicySettings): void {
  if (settings.mode === 'shadow' || settings.onFailure === 'pass') return
  const obstacle =
    question.wantsJson && settings.jsonFields.length === 0
      ? 'The request asks for JSON, and the policy names no field of it to filter. Set its "jsonFields"'
      : question.obstacle
  if (obstacle === undefined) return
  throw new InputError(`${obstacle}, or set the policy's "onFailure" to "pass" to go unchecked.`)
}
