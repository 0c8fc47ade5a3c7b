import type { Edit } from '../../claims/claim.ts'
import { moveSpan } from '../../claims/edits.ts'
import { isObject, type JsonObject, objectsIn, stringsIn } from '../json.ts'
import type { Filtered } from './checker.ts'

/** A citation at one point belongs to the character before it, and goes when that goes. */
function movePoint(index: number, edits: readonly Edit[]): number | undefined {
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
    .filter((annotation) => !leaks(stringsIn(annotation)))
    .map((annotation) => move(annotation, edits))
    .filter((annotation) => annotation !== undefined)
}
