import { type JsonObject, stringsIn } from '../json.ts'
import type { Filtered } from './checker.ts'

/** Where some servers repeat the answer as tokens, which no search for its words would find. */
export const TOKEN_FIELDS = new Set([
  'token_id',
  'token_ids',
  'tokens',
  'completion_probabilities',
  '__verbose',
])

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
