import type { Edit, Span } from '../claim.ts'
import type { Piece } from '../scan/piece.ts'
import { createDisarmer, type Disarm, runsInto } from './forgery.ts'
import type { Mark } from './options.ts'
import type { Output } from './output.ts'
import { carve, type Entry, isRow } from './parts.ts'

const EMPHASIS_AT_START = /^(?:\*{1,3}|_{1,3}|~~)(?=\S)/
const EMPHASIS_AT_END = /(?<=[^\s*_~\\])(?:\*{1,3}|_{1,3}|~~)$/
const BLOCK_TAGS_AT_START = /^(?:<(?:p|li|div|t[rdh]|[uo]l|h[1-6]|summary)(?: [^<>]{0,300})?>\s*)+/
const BLOCK_TAGS_AT_END = /(?:<\/(?:p|li|div|t[rdh]|[uo]l|h[1-6]|summary)>){1,4}$/

/** Leaves outside the mark what it must nest in: block tags, and emphasis that spans sentences. */
function narrow(whole: string, span: Span): Span {
  let [start, end] = span
  start += BLOCK_TAGS_AT_START.exec(whole.slice(start, end))?.[0].length ?? 0
  end -= BLOCK_TAGS_AT_END.exec(whole.slice(start, end))?.[0].length ?? 0
  const text = whole.slice(start, end)
  const measure = (run = ''): number => (run && text.split(run).length % 2 === 0 ? run.length : 0)
  start += measure(EMPHASIS_AT_START.exec(text)?.[0])
  end -= measure(EMPHASIS_AT_END.exec(text)?.[0])
  return start < end ? [start, end] : span
}

/** The stretches of a piece's text that enforcing would have removed. Each cell is its own. */
function findDoubtful(entry: Entry): Span[] {
  const { piece, shown, isCut } = entry
  if (!piece.isClaim || (shown && !isCut)) return []
  const all: Span = [piece.start, piece.start + piece.text.length]
  const { parts } = shown ? entry : carve(piece, [{ span: all, text: '' }])
  const spans: Span[] = []
  let run: Span | undefined
  for (const { fate, start, text } of parts) {
    const at = start - piece.start
    if (fate === 'kept') run = undefined
    if (fate !== 'removed') continue
    if (!run) spans.push([at, at])
    run = spans[spans.length - 1]
    run[1] = at + text.length
  }
  return spans.map((span) => narrow(piece.text, span))
}

/** Writes all of the text, with a mark around each doubtful claim. */
export class Flags {
  /** The spans that were marked. */
  readonly flagged: Span[] = []
  hasWrittenClaim = false
  private readonly disarm: Disarm

  constructor(
    readonly output: Output,
    reserved: Mark,
    private readonly getMark: () => Mark,
  ) {
    this.disarm = createDisarmer(reserved)
  }

  add(entry: Entry): void {
    const { piece } = entry
    const { line, start, text, space } = piece
    const lead = piece.startsLine
      ? line.gap + line.margins.join('') + line.indent + line.opener
      : space
    this.output.copy(start - lead.length, lead)
    let at = 0
    for (const span of findDoubtful(entry)) {
      this.copy(start + at, text.slice(at, span[0]), false)
      this.wrap(piece, span)
      at = span[1]
    }
    this.copy(start + at, text.slice(at), false)
    this.output.copy(start + text.length, piece.closer + piece.underline)
    this.hasWrittenClaim ||= piece.isClaim
  }

  /** `space` is what follows the last piece, up to the text's `length`. */
  finish(space: string, length: number): void {
    this.output.copy(length - space.length, space)
    this.output.skipTo(length)
  }

  private wrap(piece: Piece, [from, to]: Span): void {
    const { open, close } = this.getMark()
    const text = piece.text.slice(from, to)
    const write = (sign: string, after: string): void => {
      const own = isRow(piece) ? sign.replaceAll('|', '\\|') : sign
      this.output.insert(runsInto(after, sign) ? ` ${own}` : own)
    }
    write(open, piece.text.slice(Math.max(0, from - 1), from))
    this.copy(piece.start + from, text, true)
    write(close, text)
    // Sentences with no space between them must not share one edit for their two signs.
    this.output.skipTo(piece.start + to)
    this.flagged.push([piece.start + from, piece.start + to])
  }

  private copy(start: number, text: string, isInsideMark: boolean): void {
    let at = 0
    const replace = ({ span: [from, to], text: standIn }: Edit): void => {
      this.output.copy(start + at, text.slice(at, from))
      this.output.insert(standIn)
      this.output.skipTo(start + to)
      at = to
    }
    this.disarm(text, isInsideMark).forEach(replace)
    this.output.copy(start + at, text.slice(at))
  }
}
