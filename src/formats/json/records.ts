import { InputError, LimitError } from '../../errors.ts'
import { countLines } from '../decode.ts'
import { hasDeepWrapper, opensList, splitDocument } from './document.ts'
import { type RecordText, splitLines } from './lines.ts'

export type JsonObject = Record<string, unknown>

/** A JSON object, and the text that it was parsed from. */
export interface SourceRecord {
  record: JsonObject
  text: string
}

const DEPTH_LIMIT = 64
const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"?/.source
const COMMENT = new RegExp(`(${STRING})|//.*|/\\*[^]*?(?:\\*/|$)`, 'g')
const SLIP = new RegExp(`(${STRING})|(\\bNaN\\b|-?\\bInfinity\\b)|,(?=\\s*(?:[}\\]]|$))`, 'g')
const LONG_INTEGER = new RegExp(`${COMMENT.source}|(?<![\\w.+-])(-?\\d{16,})(?![\\w.])`, 'g')
/** A numeric id too long for a double, which would round it into another's. */
const LONG_ID = /([{,]\s*"[\w ]*(?:id|user|conversation)"\s*:\s*)(\d{16,})(?=\s*[,}])/gi

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** Tells one JSON document from JSON Lines by the start of the text, whatever the file's name. */
export function isDocument(head: string): boolean {
  const [first, second = ''] = head.trimStart().split('\n', 2)
  if (/^(\[|\/[/*]|\{\s*$)/.test(first)) return true
  const bracket = first.search(/\[\s*(\{|\]|$)/)
  const isOneOfMany = second.startsWith('{') && first.trimEnd().endsWith('}')
  if (hasDeepWrapper(first) || (bracket > 0 && opensList(first.slice(0, bracket))))
    return !isOneOfMany
  return /^\{.*[,[{]\s*$/.test(first) && /^(\s+\S|")/.test(second)
}

export function splitRecords(
  format: 'json' | 'jsonl',
  text: AsyncIterable<string>,
  name: string,
): AsyncGenerator<RecordText> {
  return format === 'json' ? splitDocument(text, name) : splitLines(text, name)
}

/** Parses one record. Its errors never quote the text, which may hold a claim to be removed. */
export function parseRecord({ text, line }: RecordText, name: string): JsonObject {
  const exact = /\d{16}/.test(text) ? text.replace(LONG_ID, '$1"$2"') : text
  const value = parseLeniently(exact, (offset) => {
    return `${name}, line ${line + countLines(text.slice(0, offset))}`
  })
  const where = `${name}, line ${line}`
  if (!isObject(value)) {
    throw new InputError(`${where}: expected an object, such as {"response": "…"}.`)
  }
  if (isDeeperThan(value, DEPTH_LIMIT)) {
    throw new LimitError(`${where}: nested more than ${DEPTH_LIMIT} deep. Flatten the record.`)
  }
  return value
}

/** Forgives comments, trailing commas, and the NaN that Python writes for a missing number. */
export function parseLeniently(text: string, whereIs: (offset: number) => string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    const mended = text
      .replace(COMMENT, (comment, string) => string ?? comment.replace(/./g, ' '))
      .replace(SLIP, (_, string, word) => string ?? (word ? mendNumber(word) : ' '))
    try {
      return JSON.parse(mended)
    } catch (error) {
      const offset = Number(/position (\d+)/.exec(String(error))?.[1] ?? 0)
      throw new InputError(
        `${whereIs(offset)}: not valid JSON. Look for a missing quote, comma or bracket.`,
      )
    }
  }
}

/** The record with `changes` made to its keys. An undefined value removes one. */
export function rewriteRecord({ record, text }: SourceRecord, changes: JsonObject): string {
  if (!/\d{16}/.test(text)) return JSON.stringify({ ...record, ...changes })
  // Parsing rounds a long integer, so each goes through it as a marked string.
  const mark = crypto.randomUUID()
  const marked = text.replace(LONG_INTEGER, (token, _string, digits) =>
    digits ? `"${mark}${digits}"` : token,
  )
  const exact = parseLeniently(marked, () => 'A record') as JsonObject
  return JSON.stringify({ ...exact, ...changes }).replace(
    new RegExp(`"${mark}(-?\\d+)"`, 'g'),
    '$1',
  )
}

/** Infinity becomes text, so that the field that cannot take it is named. */
function mendNumber(word: string): string {
  return word === 'NaN' ? 'null' : `"${word}"`
}

function isDeeperThan(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false
  return depth === 0 || Object.values(value).some((entry) => isDeeperThan(entry, depth - 1))
}
