import { circumstancesSchema, type Example } from '../core/example.ts'
import type { PolicySettings } from '../core/policy.ts'
import { InputError, parseInput } from '../errors.ts'
import { Conversation, type Recall } from './conversation.ts'
import { isObject, type JsonObject, parseJson } from './json.ts'
import type { Protocol } from './protocol.ts'

export interface ModelRequest {
  /** What goes to the model. It is the client's own text, unless that had a `claimgate` field. */
  text: string
  body: JsonObject
  conversation: Conversation
}

const overridesSchema = circumstancesSchema.strict()

/** What the client says of its answer, over what the messages say. `what` opens an error's message. */
export function readOverrides(given: unknown, what: string): Partial<Example> {
  const overrides = Object.entries(parseInput(overridesSchema, given ?? {}, what))
  return Object.fromEntries(overrides.filter(([, value]) => value !== undefined))
}

/** Clients add the field last, and cutting it off is far quicker than writing the rest again. */
function withoutField(text: string, field: unknown, rest: JsonObject): string {
  const start = text.indexOf(',"claimgate":')
  const isLast = start >= 0 && text.slice(start) === `,"claimgate":${JSON.stringify(field)}}`
  return isLast ? `${text.slice(0, start)}}` : JSON.stringify(rest)
}

export function readRequest(
  protocol: Protocol,
  text: string,
  maxDepth: number,
  recall?: Recall,
): ModelRequest {
  const body = parseJson(text, maxDepth, 'The request')
  if (!isObject(body)) throw new InputError('The request is not a JSON object. Send one.')
  const question = protocol.read(body)
  const model = typeof body.model === 'string' ? body.model : undefined
  if (!('claimgate' in body)) {
    return { text, body, conversation: new Conversation(question, { model }, recall) }
  }
  const { claimgate, ...forwarded } = body
  const overrides = readOverrides(claimgate, 'The field "claimgate"')
  overrides.model = model
  return {
    text: withoutField(text, claimgate, forwarded),
    body: forwarded,
    conversation: new Conversation(question, overrides, recall),
  }
}

/** Refuses, before it is paid for, an answer that could only be withheld. */
export function refuseUncheckable(obstacle: string | undefined, settings: PolicySettings): void {
  if (obstacle === undefined || settings.mode === 'shadow' || settings.onFailure === 'pass') return
  throw new InputError(`${obstacle}, or set the policy's "onFailure" to "pass" to go unchecked.`)
}
