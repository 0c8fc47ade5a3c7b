import { InputError, LimitError } from '../errors.ts'

export type JsonObject = Record<string, unknown>

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** The objects of a list. Anything else has none. */
export function objectsIn(value: unknown): JsonObject[] {
  return Array.isArray(value) ? value.filter(isObject) : []
}

/** False for what providers write when they have nothing to say: null, "", [] and {}. */
export function isPresent(value: unknown): boolean {
  if (typeof value === 'object' && value !== null) return Object.keys(value).length > 0
  return value !== undefined && value !== null && value !== ''
}

/** Every string in a value, end to end. */
export function stringsIn(value: unknown): string {
  if (typeof value === 'string') return value
  return typeof value === 'object' && value ? Object.values(value).map(stringsIn).join('') : ''
}

function countUpTo(text: string, character: string, most: number): number {
  let count = 0
  for (let at = text.indexOf(character); at >= 0 && count <= most; count++) {
    at = text.indexOf(character, at + 1)
  }
  return count
}

function nestsDeeper(text: string, most: number): boolean {
  // Most bodies have too few brackets to matter, and counting them is far quicker than the scan.
  if (countUpTo(text, '{', most) + countUpTo(text, '[', most) <= most) return false
  let depth = 0
  let isInString = false
  for (let at = 0; at < text.length && depth <= most; at++) {
    const character = text[at]
    if (character === '"') isInString = !isInString
    else if (isInString) at += character === '\\' ? 1 : 0
    else if (character === '{' || character === '[') depth++
    else if (character === '}' || character === ']') depth--
  }
  return depth > most
}

/** Undefined if the text is not JSON. `what` opens the message of a `LimitError`. */
export function tryJson(text: string, maxDepth: number, what: string): unknown {
  if (nestsDeeper(text, maxDepth)) {
    throw new LimitError(
      `${what} nests JSON more than ${maxDepth} deep. Flatten it, or raise CLAIMGATE_MAX_DEPTH.`,
    )
  }
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

/** The parser's own message is left out, since it quotes the text. */
export function parseJson(text: string, maxDepth: number, what: string): unknown {
  const value = tryJson(text, maxDepth, what)
  if (value === undefined) throw new InputError(`${what} is not valid JSON. Send one JSON object.`)
  return value
}
