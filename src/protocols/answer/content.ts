import { unreadable } from '../errors.ts'
import { isObject, isPresent, type JsonObject, stringsIn } from '../json.ts'
import { moveAnnotations } from './annotations.ts'
import type { Filtered } from './checker.ts'
import { dropLeaks, hasUnknownProse } from './fields.ts'
import { keptTokens } from './logprobs.ts'
import type { CutPart, Part } from './parts.ts'
import type { Screen } from './screen.ts'

type TextPart = JsonObject & { text: string }

const PART_FIELDS = new Set(['type', 'text', 'annotations', 'logprobs'])

export function kindOfPart({ type, text }: JsonObject): string {
  if (/reasoning|thinking/.test(String(type))) return 'reasoning'
  if (/audio/.test(String(type))) return 'audio'
  if (typeof text === 'string') return 'text'
  return type === 'refusal' ? 'refusal' : 'other'
}

const isText = (part: JsonObject): part is TextPart => kindOfPart(part) === 'text'

/** A message's list of content parts, which both protocols write in much the same way. */
export function contentOf(content: unknown): JsonObject[] {
  if (content === undefined || content === null) return []
  if (Array.isArray(content) && content.every(isObject)) return content
  throw unreadable("a message's content is of an unknown kind")
}

export function textsIn(content: readonly JsonObject[]): Part[] {
  return content.filter(isText).map(({ text }, index) => ({ text, follows: index > 0 }))
}

/** The parts that the policy lets out. */
export function screenContent(content: readonly JsonObject[], screen: Screen): JsonObject[] {
  return content.filter((part) => {
    if (isText(part) && hasUnknownProse(part, PART_FIELDS)) screen.passed.add('other')
    return screen.admits(kindOfPart(part))
  })
}

function writePart(part: TextPart, { text, edits }: CutPart, filtered: Filtered): void {
  if (isPresent(part.logprobs)) part.logprobs = keptTokens(part.logprobs, part.text, edits)
  if (isPresent(part.annotations)) {
    part.annotations = moveAnnotations(part.annotations, edits, filtered)
  }
  part.text = text
  dropLeaks(part, PART_FIELDS, filtered)
}

/** Writes the filtered text back, taking one of `cut` for each text part. No part changes place. */
export function writeContent(content: JsonObject[], cut: CutPart[], filtered: Filtered): void {
  content.forEach((part, index) => {
    if (isText(part)) writePart(part, cut.shift() ?? { text: '', edits: [] }, filtered)
    else if (kindOfPart(part) === 'other' && filtered.leaks(stringsIn(part))) {
      content[index] = { type: part.type }
    }
  })
}
