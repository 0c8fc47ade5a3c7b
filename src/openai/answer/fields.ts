import type { PolicySettings } from '../../gate/policy.ts'
import { isPresent, type JsonObject, stringsIn } from '../json.ts'
import type { Filtered } from './checker.ts'

/** The fields of a chat message that hold something other than prose, by kind. */
const KINDS = new Map([
  ['tool_calls', 'tool-call'],
  ['function_call', 'tool-call'],
  ['refusal', 'refusal'],
  ['audio', 'audio'],
  ['reasoning', 'reasoning'],
  ['reasoning_content', 'reasoning'],
  ['reasoning_details', 'reasoning'],
  ['reasoning_text', 'reasoning'],
  ['thinking', 'reasoning'],
  ['thinking_blocks', 'reasoning'],
])

export const KIND_FIELDS = [...KINDS.keys()]

/** Where some servers repeat the answer as tokens, which no search for its words would find. */
export const TOKEN_FIELDS = new Set([
  'token_id',
  'token_ids',
  'tokens',
  'completion_probabilities',
  '__verbose',
])

/** Whether the policy lets this kind of thing out unchecked. */
export function mayPass(kind: string, settings: PolicySettings): boolean {
  if (kind === 'reasoning') return settings.reasoning === 'pass'
  return kind !== 'audio' || settings.onFailure === 'pass'
}

/** Deletes from a message or a delta what may not pass, and adds the kinds that do to `beside`. */
export function screenKinds(
  message: JsonObject,
  settings: PolicySettings,
  beside: Set<string>,
): void {
  for (const name in message) {
    const kind = KINDS.get(name)
    if (kind === undefined || !isPresent(message[name])) continue
    if (mayPass(kind, settings)) beside.add(kind)
    else delete message[name]
  }
}

/** Ids and codes are ASCII with no spaces. */
export const isProse = (value: unknown): boolean => /\S\s+\S|\P{ASCII}/u.test(stringsIn(value))

/** Whether a field that the protocol does not define holds words, which nothing has checked. */
export function hasUnknownProse(object: JsonObject, known: ReadonlySet<string>): boolean {
  for (const name in object) if (!known.has(name) && isProse(object[name])) return true
  return false
}

/** Unknown fields are kept, unless they repeat something that was removed. */
export function dropLeaks(
  object: JsonObject,
  known: ReadonlySet<string>,
  { isChanged, leaks }: Filtered,
): void {
  if (!isChanged) return
  for (const name in object) {
    if (known.has(name)) continue
    if (TOKEN_FIELDS.has(name) || leaks(stringsIn(object[name]))) delete object[name]
  }
}
