import type { Edit, Span } from '../../claims/claim.ts'
import { applyEdits } from '../../claims/edits.ts'

/** One stretch of an answer's text, such as a content part or a string in JSON. */
export interface Part {
  text: string
  /** Whether it follows another part of the same message, and so may continue its sentence. */
  follows?: boolean
  /** Said on the way to the answer, as before a tool call. It is checked, and never gets the fallback. */
  isRemark?: boolean
  /** Its schema does not let it be empty. */
  isRequired?: boolean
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
    const runsOn =
      part.follows &&
      (/^\s/.test(part.text) || !ENDS_SENTENCE.test(parts[index - 1]?.text.slice(-2) ?? ''))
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

export function replacePart({ text: before }: Part, text: string): CutPart {
  return { text, edits: [{ span: [0, before.length], text }] }
}
