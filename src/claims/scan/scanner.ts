import { NEWEST_RULES, type RulesVersion } from '../claim.ts'
import { checkLimit, type SplitLimits } from '../limits.ts'
import { type Fence, openingFence } from './code.ts'
import { type Content, isProse, readContent, readSentence } from './content.ts'
import { continueContainers, openContainers } from './margins.ts'
import {
  type Line,
  matchAt,
  Parting,
  type Piece,
  type PieceKind,
  partingOf,
  type Source,
} from './piece.ts'

const GAP = /(?:[\s>]*[\r\n])?/y
const SPACE = /[^\S\r\n]*/y
const HALF_CHARACTER = /[\ud800-\udbff]$/
const PROSE_KINDS: readonly PieceKind[] = ['text', 'heading', 'header', 'row']

// An unfinished piece is read again from its start when more text comes. Ordinary text never
// spends this allowance; an endless sentence does, is read less often, and so takes linear time.
const FREE_REREADING = 2 ** 19
const REREADING_PER_CHARACTER = 16

function continuesBlock(above: PieceKind | undefined, kind: PieceKind): boolean {
  if (kind === 'row') return above === 'header' || above === 'row'
  if (kind === 'text' || kind === 'markup') return above === 'text' || above === 'markup'
  return kind === 'code' && above === 'code'
}

/** Cuts Markdown into pieces. However the text is divided into chunks, the pieces are the same. */
export class Scanner {
  /** The text that is in no piece yet. After the last chunk, it is the closing white space. */
  rest = ''
  private offset = 0
  private length = 0
  private reread = 0
  private claims = 0
  private last: Piece | undefined
  private fence: Fence | undefined
  private readonly source: Source
  private at = 0

  constructor(
    private readonly limits: SplitLimits,
    version: RulesVersion = NEWEST_RULES,
  ) {
    this.source = { text: '', complete: false, version }
  }

  /** Returns the pieces that no later text can change. */
  read(chunk: string, isLast: boolean): Piece[] {
    this.length += chunk.length
    checkLimit(this.limits, 'maxLength', this.length)
    this.rest += chunk
    const allowance = FREE_REREADING + REREADING_PER_CHARACTER * this.length
    if (!isLast && (chunk === '' || this.reread > allowance)) return []

    const endsInHalf = !isLast && HALF_CHARACTER.test(chunk.slice(-1))
    this.source.text = endsInHalf ? this.rest.slice(0, -1) : this.rest
    this.source.complete = isLast
    this.at = 0
    const pieces: Piece[] = []
    for (let piece = this.next(); piece; piece = this.next()) pieces.push(piece)
    this.rest = this.rest.slice(this.at)
    this.offset += this.at
    this.reread += this.rest.length
    return pieces
  }

  private next(): Piece | undefined {
    const { last, source } = this
    if (last === undefined || last.endsLine) return this.startLine()
    const space = matchAt(SPACE, source.text, this.at)
    const start = this.at + space.length
    const content = readSentence(source, start, last.line.margins.join(''))
    return content && this.accept(content, last.line, space, start)
  }

  private startLine(): Piece | undefined {
    const { last, source } = this
    const gap = matchAt(GAP, source.text, this.at)
    const lineStart = this.at + gap.length
    if (lineStart + matchAt(SPACE, source.text, lineStart).length === source.text.length) {
      return undefined
    }
    const parting = partingOf(gap)
    const open = last?.line.containers ?? []
    const found = continueContainers(source.text, lineStart, open, parting === Parting.blank)
    const fence = found.inherited === open.length ? this.fence : undefined
    if (!fence) openContainers(source.text, found, this.limits)

    const { containers, margins, inherited } = found
    const staysPut = inherited === open.length && inherited === containers.length
    const above = staysPut && parting === Parting.line ? last?.kind : undefined
    const margin = source.text.slice(lineStart, found.end)
    const indent = matchAt(SPACE, source.text, found.end)
    const contentStart = found.end + indent.length
    const isFirst = !last && gap + margin === '' && (indent === '' || indent === '\ufeff')
    const content = readContent(source, contentStart, { margin, indent, fence, above, isFirst })
    if (content === undefined) return undefined

    const { kind, opener } = content
    if (kind === 'fence') this.fence = openingFence(content.text)
    else this.fence = kind === 'fence-end' ? undefined : fence
    const block = (last?.line.block ?? 0) + (fence || continuesBlock(above, kind) ? 0 : 1)
    const start = this.offset + lineStart
    const line = { gap, start, containers, inherited, margins, indent, opener, block }
    return this.accept(content, line, '', contentStart + opener.length)
  }

  private accept(content: Content, line: Line, space: string, start: number): Piece {
    const { kind, text, closer, underline, endsLine, level } = content
    const isClaim = PROSE_KINDS.includes(kind) && isProse(text)
    if (isClaim) checkLimit(this.limits, 'maxClaims', ++this.claims)
    this.at = start + text.length + closer.length + underline.length
    this.last = {
      kind,
      line,
      space,
      start: this.offset + start,
      text,
      closer,
      underline,
      startsLine: line !== this.last?.line,
      endsLine,
      isClaim,
      level,
    }
    return this.last
  }
}
