// Structured output: which strings of a JSON answer are checked, and how they are written back.

import { visit } from 'jsonc-parser'
import type { Edit, Span } from '../../claims/claim.ts'
import { isObject, tryJson } from '../json.ts'
import type { CutPart, Part } from './parts.ts'

/** A string to check, or the prose around a code fence. A string's span includes its quotes. */
export interface Field extends Part {
  span: Span
  isQuoted: boolean
}

export interface JsonAnswer {
  /** In the order of the text. */
  fields: Field[]
  /** Whether it has other values, or keys that read as sentences, which go unchecked. */
  hasOthers: boolean
}

export interface JsonRules {
  /** The policy's `jsonFields`. With none, every string that reads as a sentence is checked. */
  names: readonly string[]
  wantsJson: boolean
  schema?: unknown
  maxDepth: number
}

type Choose = (value: string, path: readonly string[]) => boolean

/** Lists need no mention, so `$.items[*].text` and `items[].text` both mean `items.text`. */
function keysOf(name: string): string[] {
  const path = name.replace(/^\$(?=[.[]|$)/, '').replace(/\[\*?\]/g, '')
  return path.split('.').filter((key) => key !== '')
}

function chooseByName(names: readonly string[]): Choose {
  const patterns = names.map(keysOf)
  return (_, path) =>
    patterns.some((keys) => keys.every((key, depth) => key === '*' || key === path[depth]))
}

/** What a schema would refuse if it were cut. Properties are told apart by their own name alone. */
interface Constraints {
  choices: Set<unknown>
  formatted: Set<string>
  required: Set<string>
}

function readConstraints(schema: unknown): Constraints {
  const found: Constraints = { choices: new Set(), formatted: new Set(), required: new Set() }
  function walk(node: unknown, name: string): void {
    if (Array.isArray(node)) for (const each of node) walk(each, name)
    if (!isObject(node)) return
    const { properties, enum: listed, const: fixed, format, pattern, minLength, ...rest } = node
    for (const choice of [fixed, listed].flat()) found.choices.add(choice)
    if (format || pattern) found.formatted.add(name)
    if (Number(minLength) > 0) found.required.add(name)
    for (const [key, child] of Object.entries(isObject(properties) ? properties : {})) {
      walk(child, key)
    }
    walk(Object.values(rest), name)
  }
  walk(schema, '')
  return found
}

const FOUR_WORDS = /\S\s+\S+\s+\S+\s+\S/
const SHORT_SENTENCE = /\p{L}\s+\S.*\p{Sentence_Terminal}\W{0,3}$/su
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]{7}|[。！？]/u

const readsAsSentence = (text: string): boolean =>
  FOUR_WORDS.test(text) || UNSPACED.test(text) || SHORT_SENTENCE.test(text)

/** Names, labels and codes are shorter, and a program needs them as they are. */
function chooseSentences({ choices, formatted }: Constraints): Choose {
  return (value, path) =>
    readsAsSentence(value) && !choices.has(value) && !formatted.has(path.at(-1) ?? '')
}

const STARTS_AS_JSON = /^\s*[{[]/
/** A fence that is never closed runs to the end, so that no stretch is searched twice. */
const FENCED = /(```(?:json\w*)?\s*)([{[][\s\S]*?)(```(?=[ \t]*(?:\r?\n|$))|$)/gi

export function isJsonText(text: string, maxDepth: number): boolean {
  return STARTS_AS_JSON.test(text) && tryJson(text, maxDepth, 'The answer') !== undefined
}

/** Where JSON lies in the text, without its code fence and with it. */
function findJson(text: string, rules: JsonRules): { inner: Span; outer: Span }[] {
  const { wantsJson, names, maxDepth } = rules
  const isWhole = wantsJson
    ? tryJson(text, maxDepth, 'The answer') !== undefined
    : isJsonText(text, maxDepth)
  if (isWhole) return [{ inner: [0, text.length], outer: [0, text.length] }]
  // In the midst of prose, JSON that nobody asked for is a code sample.
  const isExpected = wantsJson || names.length > 0
  if (!isExpected && !/^\s*```/.test(text)) return []
  return [...text.matchAll(FENCED)]
    .filter(
      ([all, , json]) => (isExpected || all.trim() === text.trim()) && isJsonText(json, maxDepth),
    )
    .map(({ index, 0: all, 1: opening, 2: json }) => ({
      inner: [index + opening.length, index + opening.length + json.length],
      outer: [index, index + all.length],
    }))
}

function proseBetween(text: string, from: number, to: number): Field[] {
  const prose = text.slice(from, to).trim()
  const start = text.indexOf(prose, from)
  const span: Span = [start, start + prose.length]
  return prose === '' ? [] : [{ text: prose, span, isQuoted: false, isRemark: true }]
}

/** Undefined unless the text is JSON, or holds JSON in a code fence. */
export function readJsonAnswer(text: string, rules: JsonRules): JsonAnswer | undefined {
  const found = findJson(text, rules)
  if (found.length === 0) return undefined
  const constraints = readConstraints(rules.schema)
  const choose = rules.names.length > 0 ? chooseByName(rules.names) : chooseSentences(constraints)
  const answer: JsonAnswer = { fields: [], hasOthers: false }
  let at = 0
  for (const { inner, outer } of found) {
    answer.fields.push(...proseBetween(text, at, outer[0]))
    visit(text.slice(...inner), {
      onObjectProperty(key): void {
        answer.hasOthers ||= readsAsSentence(key)
      },
      onLiteralValue(value, offset, length, _line, _column, pathOf): void {
        const path = pathOf().filter((step) => typeof step === 'string')
        if (typeof value === 'string' && choose(value, path)) {
          const span: Span = [inner[0] + offset, inner[0] + offset + length]
          const isRequired = constraints.required.has(path.at(-1) ?? '')
          answer.fields.push({ text: value, span, isQuoted: true, isRequired })
        } else answer.hasOthers = true
      },
    })
    at = outer[1]
  }
  answer.fields.push(...proseBetween(text, at, text.length))
  return answer
}

/** Only strings that changed are written anew, so layout and long numbers stay as they were. */
export function editJsonAnswer(fields: readonly Field[], filtered: readonly CutPart[]): Edit[] {
  return fields.flatMap(({ text: before, span, isQuoted }, index): Edit[] => {
    const after = filtered[index].text
    return after === before ? [] : [{ span, text: isQuoted ? JSON.stringify(after) : after }]
  })
}
