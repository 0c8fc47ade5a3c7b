import type { Edit, Span } from './claim.ts'

/** The part of the edited text that comes from `span`. `edits` are in order. */
export function applyEdits(text: string, [start, end]: Span, edits: readonly Edit[]): string {
  let [edited, at] = ['', start]
  for (const edit of edits) {
    const [from, to] = edit.span
    edited += text.slice(at, Math.max(at, from)) + (from >= start ? edit.text : '')
    at = Math.max(at, to)
  }
  return edited + text.slice(at, Math.max(at, end))
}

/** Where `span` lies after the edits, or undefined if none of its text is left. */
export function moveSpan([start, end]: Span, edits: readonly Edit[]): Span | undefined {
  let [movedStart, movedEnd] = [start, end]
  for (const { span, text } of edits) {
    const [from, to] = span
    // An empty span survives at the edge of an edit, but not inside it.
    const liesAfter = from >= end && from > start
    if (liesAfter) break
    const reachesIn = start < to && (from < end || from < start)
    if (reachesIn && from <= start && end <= to) return undefined
    const growth = text.length - (to - from)
    if (to <= start) movedStart += growth
    else if (from <= start) movedStart += from - start + text.length
    movedEnd += to < end || to <= start ? growth : from - end
  }
  return movedStart < movedEnd || start === end ? [movedStart, movedEnd] : undefined
}
