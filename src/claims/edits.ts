import type { Edit, Span } from './claim.ts'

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
