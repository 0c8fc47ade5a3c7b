import type { Edit, Span } from '../claim.ts'
import { openingFence } from '../scan/code.ts'
import { type Line, Parting, type Piece, partingOf } from '../scan/piece.ts'
import { Lists } from './lists.ts'
import { Marks } from './marks.ts'
import type { Output } from './output.ts'
import { type Entry, isRow, type Part } from './parts.ts'

const CLINGS_LEFT = /^[,.;:!?)，。](?!\w)/
const LINE_BREAK = /\r\n?|\n/

/** Writes the entries that are shown, and mends the space and markup around those that are not. */
export class Layout {
  /** The spans of the prose and code that went out, and those that added text replaced. */
  readonly shown: Record<'kept' | 'added', Span[]> = { kept: [], added: [] }
  readonly markers: Edit[] = []
  hasShownClaim = false
  private readonly lists: Lists
  private readonly marks = new Marks()
  private block = 0
  /** The last piece of which anything was written. */
  private last: Piece | undefined
  /** Of the lines since then, the one with the firmest gap before it. */
  private firmest: Line | undefined
  private hasSkippedLine = false
  /** The first part removed since then, whose space parts the text on its two sides. */
  private removed: Part | undefined

  /** The line that would close the code block which is being written. */
  private fenceEnd = ''

  constructor(
    private readonly output: Output,
    { renumbers }: { renumbers: boolean },
  ) {
    this.lists = new Lists(renumbers)
  }

  add(entry: Entry): void {
    const { piece } = entry
    if (piece.startsLine) this.enter(piece.line)
    const lostItsFence = piece.kind === 'fence-end' && this.last?.line.block !== piece.line.block
    for (const part of entry.parts) {
      if (entry.shown && !lostItsFence && part.fate !== 'removed') this.write(entry, part)
      else this.remove(part)
    }
    if (entry.shown && piece.kind === 'header') this.startLine(entry)
    if (piece.endsLine) this.endLine(entry)
    if (piece.kind === 'fence-end') this.fenceEnd = ''
    else if (piece.kind === 'fence' && entry.shown && piece.line.containers.length === 0) {
      this.fenceEnd = `\n${openingFence(piece.text)?.marks}`
    }
  }

  /** `space` is what follows the last piece, up to the text's `length`. */
  finish(space: string, length: number, note?: string): void {
    if (note) this.output.insert(`${this.fenceEnd}\n\n${note}`)
    const ending = this.hasSkippedLine || this.removed ? LINE_BREAK.exec(space) : undefined
    if (ending === undefined) this.output.copy(length - space.length, space)
    else if (ending) this.output.copy(length - space.length + ending.index, ending[0])
    this.output.skipTo(length)
  }

  private enter(line: Line): void {
    this.lists.enter(line)
    if (line.block !== this.block) this.marks.startBlock()
    this.block = line.block
    if (!this.firmest || partingOf(line.gap) > partingOf(this.firmest.gap)) this.firmest = line
  }

  private remove(part: Part): void {
    if (part.replaces) return
    this.output.insert(this.marks.remove(part.text))
    this.removed ??= part
  }

  private write(entry: Entry, part: Part): void {
    if (this.last?.line === entry.piece.line) this.writeSpace(part)
    else this.startLine(entry)
    this.removed = undefined
    if (part.fate === 'marker' && part.replaces) {
      this.output.insert(part.text)
      // Ending the edit here keeps the marker in its own string, if the answer is several.
      this.output.skipTo(part.start)
      this.markers.push({ span: part.replaces, text: part.text.trim() })
      return
    }
    if (part.replaces) {
      this.output.insert(part.text)
      this.shown.added.push(part.replaces)
    } else {
      this.output.insert(this.marks.keep(part.text))
      this.output.copy(part.start, part.text)
      if (part.text !== '|') this.shown.kept.push([part.start, part.start + part.text.length])
    }
    this.hasShownClaim ||= entry.piece.isClaim && part.text !== '|'
  }

  private writeSpace(part: Part): void {
    if (this.removed && part.fate !== 'marker' && CLINGS_LEFT.test(part.text)) return
    const { start, space } = part.space === '' ? (this.removed ?? part) : part
    this.output.copy(start - space.length, space)
  }

  private startLine({ piece, isCut }: Entry): void {
    const { line } = piece
    if (this.last?.line === line) return
    this.writeGap(line)
    const original = line.margins.join('')
    const margin = this.lists.margin(line)
    if (margin === original) this.output.copy(line.start, margin)
    else this.output.insert(margin)
    // Indentation that was harmless inside a paragraph would turn its new first line into code.
    const isNewStart = this.hasSkippedLine && this.last?.line.block !== line.block
    const indentStart = line.start + original.length
    if (!isNewStart || piece.kind !== 'text') this.output.copy(indentStart, line.indent)
    this.output.copy(indentStart + line.indent.length, line.opener)
    if (isCut && isRow(piece) && line.opener === '') this.output.insert('| ')
    this.last = piece
    this.firmest = undefined
    this.hasSkippedLine = false
  }

  private writeGap(line: Line): void {
    const { gap, start } = this.firmest ?? line
    if (!this.hasSkippedLine) this.output.copy(start - gap.length, gap)
    else if (this.last) {
      const lineBreak = LINE_BREAK.exec(gap)?.[0] ?? '\n'
      const quotes = this.sharedQuotes(line, this.last.line)
      const parting = partingOf(gap)
      const needsBlank =
        parting === Parting.line ? this.wouldMerge(line, this.last) : parting !== Parting.blank
      if (needsBlank) this.output.insert(lineBreak + quotes + lineBreak)
      else this.output.copy(start - gap.length, gap)
    }
  }

  /** The margin of a blank line that stays inside the quotes which hold both lines. */
  private sharedQuotes(line: Line, above: Line): string {
    const shared = line.margins.filter((_, at) => line.containers[at] === above.containers[at])
    return shared.join('').trimEnd()
  }

  /** Whether a line would join the block above it, now that nothing stands between them. */
  private wouldMerge(line: Line, above: Piece): boolean {
    if (line.block === above.line.block || this.lists.startsItem) return false
    return above.kind !== 'heading' || above.line.opener === ''
  }

  private endLine({ piece, isCut }: Entry): void {
    if (this.last?.line !== piece.line) {
      this.hasSkippedLine = true
      return
    }
    const end = piece.start + piece.text.length
    this.output.copy(end, piece.closer)
    if (isCut && isRow(piece) && piece.closer === '') this.output.insert(' |')
    this.output.copy(end + piece.closer.length, piece.underline)
  }
}
