import type { Span } from '../claim.ts'
import type { Piece } from '../scan/piece.ts'
import { widenerFor } from './widen.ts'

/** Text to take out, and what to write in its place: the kept atomic claims, or nothing. */
export interface Cut {
  span: Span
  text: string
}

/** A stretch of a piece with one fate, and the white space before it. */
export interface Part {
  fate: 'kept' | 'removed' | 'added' | 'marker'
  space: string
  start: number
  text: string
  /** For added text and a marker, the span that it stands in for. */
  replaces?: Span
}

/** A piece on its way out. If it is not `shown`, even its kept parts go. */
export interface Entry {
  piece: Piece
  parts: Part[]
  shown: boolean
  isCut: boolean
}

const WORD_CHARACTER = /[\p{L}\p{N}]/u
const CELL_BORDER = /(?<!\\)(\|)/
const LEADING_PUNCTUATION = /^[\s,;:.，、。]*/

export function isRow({ kind }: Piece): boolean {
  return kind === 'header' || kind === 'row'
}

/** Gathers parts from left to right, and moves white space out of their text. */
class Carver {
  readonly parts: Part[] = []
  private space: string
  private at = 0
  hasWords = false

  constructor(private readonly piece: Piece) {
    this.space = piece.space
  }

  keepUntil(end: number): void {
    const text = this.piece.text.slice(this.at, end)
    const lostItsStart = this.at > 0 && !this.hasWords
    const stray = lostItsStart ? (LEADING_PUNCTUATION.exec(text)?.[0] ?? '') : ''
    this.take('removed', stray)
    this.take('kept', text.slice(stray.length))
    this.hasWords ||= WORD_CHARACTER.test(text)
  }

  /** A row keeps the borders of its cells. */
  removeUntil(end: number, cut: Cut): void {
    const text = this.piece.text.slice(this.at, end)
    const [first, ...others] = isRow(this.piece) ? text.split(CELL_BORDER) : [text]
    this.take('removed', first)
    if (cut.text !== '') this.add(cut)
    for (const other of others) this.take(other === '|' ? 'kept' : 'removed', other)
  }

  private add(cut: Cut): void {
    const oneLine = cut.text.trim().replace(/\s+/g, ' ')
    const text = isRow(this.piece) ? oneLine.replace(/(?<!\\)\|/g, '\\|') : oneLine
    const start = this.piece.start + this.at
    this.parts.push({ fate: 'added', space: '', start, text, replaces: cut.span })
    this.hasWords = true
  }

  private take(fate: Part['fate'], raw: string): void {
    const text = raw.trim()
    const lead = raw.length - raw.trimStart().length
    this.space += raw.slice(0, lead)
    if (text !== '') {
      this.parts.push({ fate, space: this.space, start: this.piece.start + this.at + lead, text })
      this.space = raw.slice(lead + text.length)
    }
    this.at += raw.length
  }
}

export function keepWhole(piece: Piece): Entry {
  const { space, start, text } = piece
  return { piece, parts: [{ fate: 'kept', space, start, text }], shown: true, isCut: false }
}

/** Applies cuts that overlap the piece, in order and disjoint. */
export function carve(piece: Piece, cuts: readonly Cut[]): Entry {
  const carver = new Carver(piece)
  const { length } = piece.text
  let widen: ((cut: Span) => Span) | undefined
  for (const cut of cuts) {
    let span: Span = [Math.max(0, cut.span[0] - piece.start), cut.span[1] - piece.start]
    if (span[0] > 0 || span[1] < length) {
      widen ??= widenerFor(piece.text)
      span = widen(span)
    }
    carver.keepUntil(span[0])
    carver.removeUntil(span[1], cut)
  }
  carver.keepUntil(length)
  return { piece, parts: carver.parts, shown: carver.hasWords, isCut: true }
}
