import { visit } from 'jsonc-parser'
import type { Edit, Span } from '../../claims/claim.ts'
import { applyEdits } from '../../claims/edits.ts'
import { tryJson } from '../json.ts'

/** One stretch of an answer's text, such as a content part or a string in JSON. */
export interface Part {
  text: string
  /** Whether it follows another part of the same message, and so may continue its sentence. */
  follows?: boolean
}

/** A part after filtering. The edits count from the part's own start. */
export interface CutPart {
  text: string
  edits: readonly Edit[]
}

export interface Joined {
  text: string
  /** Where each part lies in the text. */
  spans: Span[]
}

const ENDS_SENTENCE = /\p{Sentence_Terminal}$/u
const LEADING_MARKS = /^[^\p{L}\p{N}\s]+/u

/** The parts are checked as one text, so that the guarantee covers them together. */
export function joinParts(parts: readonly Part[]): Joined {
  let text = ''
  const spans = parts.map((part, index): Span => {
    const runsOn = part.follows && !ENDS_SENTENCE.test(parts[index - 1]?.text.slice(-2) ?? '')
    if (index > 0 && !runsOn) text += '\n\n'
    text += part.text
    return [text.length - part.text.length, text.length]
  })
  return { text, spans }
}

/** The marks with which an edit closes an emphasis or a quotation in the kept text just before it. */
function closingOf({ span: [from], text: added }: Edit, text: string): string {
  return /\S/.test(text.charAt(from - 1)) ? (LEADING_MARKS.exec(added)?.[0] ?? '') : ''
}

/** Shares the edits out among the parts. Other new text goes to the part in which its edit ends. */
export function cutParts({ text, spans }: Joined, edits: readonly Edit[]): CutPart[] {
  let next = 0
  return spans.map(([start, end]) => {
    const own: Edit[] = []
    for (; next < edits.length; next++) {
      const [from, to] = edits[next].span
      const span: Span = [Math.max(from - start, 0), Math.max(Math.min(to, end) - start, 0)]
      const closing = closingOf(edits[next], text)
      if (to > end) {
        const kept = from >= start && from <= end ? closing : ''
        if (from < end || kept) own.push({ span, text: kept })
        break
      }
      const added = edits[next].text
      own.push({ span, text: from < start ? added.slice(closing.length).trimStart() : added })
    }
    return { text: applyEdits(text.slice(start, end), [0, end - start], own), edits: own }
  })
}

/** The fallback takes the first part's place, and the rest are left empty. */
export function replaceParts(parts: readonly Part[], fallback: string): CutPart[] {
  return parts.map((part, index) => {
    const text = index === 0 ? fallback : ''
    return { text, edits: [{ span: [0, part.text.length], text }] }
  })
}

/** A string that the policy names. The span includes its quotes. */
export interface Field extends Part {
  span: Span
}

export interface JsonAnswer {
  fields: Field[]
  /** Whether it has other values, which go unchecked. */
  hasOthers: boolean
}

/** Lists need no mention, so `$.items[*].text` and `items[].text` both mean `items.text`. */
function keysOf(name: string): string[] {
  const path = name.replace(/^\$(?=[.[]|$)/, '').replace(/\[\*?\]/g, '')
  return path.split('.').filter((key) => key !== '')
}

/** The strings at or under the named fields. Undefined unless the text is an object or a list. */
export function readJsonAnswer(
  text: string,
  names: readonly string[],
  maxDepth: number,
): JsonAnswer | undefined {
  const isJson = /^\s*[{[]/.test(text) && tryJson(text, maxDepth, 'The answer') !== undefined
  if (!isJson) return undefined
  const patterns = names.map(keysOf)
  const answer: JsonAnswer = { fields: [], hasOthers: false }
  visit(text, {
    onLiteralValue(value, offset, length, _line, _column, pathOf): void {
      const path = pathOf().filter((step) => typeof step === 'string')
      const isNamed = patterns.some((keys) =>
        keys.every((key, depth) => key === '*' || key === path[depth]),
      )
      if (isNamed && typeof value === 'string') {
        answer.fields.push({ text: value, span: [offset, offset + length] })
      } else answer.hasOthers = true
    },
  })
  return answer
}

/** Only strings that changed are written anew, so layout and long numbers stay as they were. */
export function writeJsonAnswer(
  text: string,
  fields: readonly Field[],
  filtered: readonly CutPart[],
): CutPart {
  const edits = fields.flatMap(({ text: before, span }, index): Edit[] => {
    const after = filtered[index].text
    return after === before ? [] : [{ span, text: JSON.stringify(after) }]
  })
  return { text: applyEdits(text, [0, text.length], edits), edits }
}
