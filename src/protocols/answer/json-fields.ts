import { visit } from 'jsonc-parser'
import type { Edit, Span } from '../../claims/claim.ts'
import { applyEdits } from '../../formats/apply-edits.ts'
import { tryJson } from '../json.ts'
import type { CutPart, Part } from './parts.ts'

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
