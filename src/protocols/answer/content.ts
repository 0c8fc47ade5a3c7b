import type { Edit, Span } from '../../claims/claim.ts'
import { moveSpan } from '../../claims/edits.ts'
import { overlapsAny } from '../../claims/spans.ts'
import { unreadable } from '../errors.ts'
import { isObject, isPresent, type JsonObject, objectsIn } from '../json.ts'
import type { Filtered } from './checker.ts'
import { type ExtrasFilter, isLeaking, isQuoting } from './extras.ts'
import type { CutPart, Part } from './parts.ts'

/** A citation at one point belongs to the character before it, and goes when that goes. */
export function movePoint(index: number, edits: readonly Edit[]): number | undefined {
  if (index > 0) return moveSpan([index - 1, index], edits)?.[1]
  return moveSpan([0, 1], edits)?.[0]
}

function move(annotation: JsonObject, edits: readonly Edit[]): JsonObject | undefined {
  const { type, start_index: start, end_index: end, index } = annotation
  if (typeof start === 'number' && typeof end === 'number' && start < end) {
    const span = moveSpan([start, end], edits)
    return span && { ...annotation, start_index: span[0], end_index: span[1] }
  }
  if (typeof end === 'number') {
    const point = movePoint(end, edits)
    return point === undefined ? undefined : { ...annotation, start_index: point, end_index: point }
  }
  if (typeof index === 'number') {
    const point = movePoint(index, edits)
    return point === undefined ? undefined : { ...annotation, index: point }
  }
  // Chat Completions nests the details under the annotation's type.
  const details = annotation[String(type)]
  if (!isObject(details)) return annotation
  const moved = move(details, edits)
  return moved && { ...annotation, [String(type)]: moved }
}

/** Moves each to its text's new place. One whose text went, or that quotes such text, goes too. */
export function moveAnnotations(
  annotations: unknown,
  edits: readonly Edit[],
  { verdict, leaks }: Filtered,
): JsonObject[] {
  if (verdict.status === 'withheld') return []
  return objectsIn(annotations)
    .filter((annotation) => !isQuoting(annotation, leaks))
    .map((annotation) => move(annotation, edits))
    .filter((annotation) => annotation !== undefined)
}

/** Where each token lies, less its leading space. Undefined if the tokens do not spell the text. */
function placeTokens(tokens: readonly JsonObject[], text: string): Span[] | undefined {
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true })
  const spans: Span[] = []
  let at = 0
  for (const { token, bytes } of tokens) {
    const hasBytes = Array.isArray(bytes) && bytes.length > 0
    const piece = hasBytes ? decoder.decode(Uint8Array.from(bytes), { stream: true }) : `${token}`
    if (!text.startsWith(piece, at)) return undefined
    const end = at + piece.length
    const start = end - (piece.trimStart() || piece).length
    // A token that stops inside a character shares that character's fate.
    const isPartial = piece === '' || (hasBytes && endsInsideCharacter(bytes))
    spans.push([start, isPartial ? end + 1 : end])
    at = end
  }
  return spans
}

function endsInsideCharacter(bytes: number[]): boolean {
  const lead = bytes.findLastIndex((byte) => byte >= 0xc0)
  if (lead < 0) return false
  // In UTF-8, a character has as many bytes as its first byte has leading ones.
  const needed = Math.clz32(~(bytes[lead] << 24))
  return bytes.length - lead < needed
}

/**
 * The tokens of the text that is left, or none if they cannot be placed. Their alternatives go as
 * well, since those could spell the start of a removed claim.
 */
export function keptTokens(logprobs: unknown, text: string, edits: readonly Edit[]): JsonObject[] {
  const tokens = objectsIn(logprobs)
  const spans = placeTokens(tokens, text)
  if (!spans) return []
  const edited = edits.map(({ span }) => span).filter(([start, end]) => start < end)
  return tokens
    .filter((_, index) => !overlapsAny(edited, spans[index]))
    .map((token) => ({ ...token, top_logprobs: [] }))
}

type TextPart = JsonObject & { text: string }

const PART_FIELDS = new Set(['type', 'text', 'annotations', 'logprobs'])

export function kindOfPart({ type, text, thought }: JsonObject): string {
  if (thought === true || /reasoning|thinking/.test(String(type))) return 'reasoning'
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

export function textsIn(content: readonly JsonObject[], isRemark = false): Part[] {
  return content.filter(isText).map(({ text }, index) => ({ text, follows: index > 0, isRemark }))
}

/** The parts that the policy lets out. */
export function admitContent(content: readonly JsonObject[], extras: ExtrasFilter): JsonObject[] {
  return content.filter((part) => {
    if (isText(part)) extras.watch(part, PART_FIELDS)
    return extras.admits(kindOfPart(part), part)
  })
}

function writePart(part: TextPart, { text, edits }: CutPart, filtered: Filtered): void {
  if (isPresent(part.logprobs)) part.logprobs = keptTokens(part.logprobs, part.text, edits)
  if (isPresent(part.annotations)) {
    part.annotations = moveAnnotations(part.annotations, edits, filtered)
  }
  part.text = text
}

/** Writes the filtered text back, taking one of `cut` for each text part. No part changes place. */
export function writeContent(content: JsonObject[], cut: CutPart[], filtered: Filtered): void {
  content.forEach((part, index) => {
    if (isText(part)) writePart(part, cut.shift() ?? { text: '', edits: [] }, filtered)
    else if (kindOfPart(part) === 'other' && isLeaking({ ...part, type: '' }, filtered.leaks)) {
      content[index] = { type: part.type }
    }
  })
}
