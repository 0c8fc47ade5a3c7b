import { pastCitation } from '../scan/citations.ts'
import type { Piece } from '../scan/piece.ts'
import type { Entry } from './parts.ts'

const REFERENCE = /\[(\^?[\w-]{1,20})\]/g
const DEFINITION = /^\[(\^[\w-]{1,20}|\d{1,3})\]:?\s/
/** A link or a remark in brackets on a line of its own may well stand for itself. */
const NAMES_SOURCE = /^[*_]*(?:[[(（【]+\^?\d|[[(](?:sources?|passages?|ref|see|doc)|<sup)/i

function isBareCitation({ text, line }: Piece): boolean {
  if (line.inherited < line.containers.length || !NAMES_SOURCE.test(text)) return false
  const source = { text, complete: true, version: 2 } as const
  let at = 0
  for (let next = pastCitation(source, 0) ?? 0; next > at; next = pastCitation(source, at) ?? 0) {
    at = next
  }
  return at > 0 && /^[.。]?$/.test(text.slice(at))
}

/** Hides a citation on a line of its own, and a footnote, once all that they backed has gone. */
export class StrayCitations {
  /** For each label that has been cited, whether any text that cites it is shown. */
  private readonly isCited = new Map<string, boolean>()
  private hasLostLast = false
  private isInLostNote = false

  hide(entry: Entry): Entry {
    const { piece } = entry
    if (!piece.isClaim) return entry
    const label = piece.startsLine
      ? DEFINITION.exec(piece.line.opener + piece.text)?.[1]
      : undefined
    const goesOn = !piece.startsLine && this.isInLostNote
    const isStray =
      label === undefined
        ? goesOn || (this.hasLostLast && isBareCitation(piece))
        : this.isCited.get(label) === false
    if (piece.startsLine) this.isInLostNote = isStray && label !== undefined
    const shown = entry.shown && !isStray
    this.hasLostLast = !shown
    if (label === undefined && piece.text.includes('[')) {
      for (const [, cited] of piece.text.matchAll(REFERENCE)) {
        this.isCited.set(cited, shown || this.isCited.get(cited) === true)
      }
    }
    return isStray ? { ...entry, shown: false } : entry
  }
}
