import type { Edit, Span } from '../claims/claim.ts'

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
