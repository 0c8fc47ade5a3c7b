import type { Piece } from '../scan/piece.ts'
import type { Entry } from './parts.ts'

/** A heading, lead-in, header row or opening fence under which nothing is kept so far. */
export interface Scope {
  entry: Entry
  /** Whether anything under it was removed. One that stood over nothing from the start stays. */
  lost: boolean
  /** The first piece under it. */
  first?: Piece
}

const ENDS_IN_COLON = /[:：][*_]*$/
const ALL_BOLD = /^\*\*[^*]*[^*.!?。]\*\*$/
/** A number, an alert's kind or a disclosure's summary, on a line of its own. */
const LABEL = /^(?:\d{1,3}[.)]|\[![A-Za-z]+\]|<summary>.*<\/summary>)$/
const FEW_WORDS = /^\p{Lu}[\p{L}'’-]*(?: [\p{L}&'’-]+){0,3}$/u

function isLeadIn({ kind, endsLine, startsLine, text }: Piece): boolean {
  if (kind !== 'text' || !endsLine) return false
  if (ENDS_IN_COLON.test(text.slice(-4))) return true
  return startsLine && (ALL_BOLD.test(text) || LABEL.test(text))
}

/** A few words with no markup, such as `Key points`. They are a title only if a list follows. */
function isBareTitle({ kind, line, startsLine, endsLine, text }: Piece): boolean {
  const standsAlone = kind === 'text' && startsLine && endsLine && line.containers.length === 0
  return standsAlone && FEW_WORDS.test(text)
}

export function opensScope(piece: Piece): boolean {
  const { kind } = piece
  if (kind === 'heading' || kind === 'header' || kind === 'fence') return true
  return isLeadIn(piece) || isBareTitle(piece)
}

/** Models often leave the bullets under a numbered item unindented. */
function mayFollow(leadIn: Piece, { line }: Piece): boolean {
  if (isBareTitle(leadIn)) return (line.containers[0]?.kind ?? 'quote') !== 'quote'
  const depth = leadIn.line.containers.length - 1
  if (depth < 0) return true
  const [own, other] = [leadIn.line.containers[depth], line.containers[depth]]
  return own === other || (own.kind === 'number' && other?.kind === 'bullet')
}

/** A lead-in stands over the one list, quote, table, paragraph or run of sections after it. */
function continuesFrom(first: Piece, piece: Piece): boolean {
  if (first.kind === 'heading') return piece.kind !== 'heading' || piece.level >= first.level
  const { containers, inherited, block } = first.line
  if (inherited < containers.length) {
    const others = piece.line.containers
    const sharesParent = others[inherited - 1] === containers[inherited - 1]
    return sharesParent && others[inherited]?.kind === containers[inherited].kind
  }
  return isLeadIn(piece) ? isLeadIn(first) : piece.line.block === block
}

export function standsOver({ entry, first }: Scope, piece: Piece): boolean {
  const own = entry.piece
  if (own.kind === 'heading') return piece.kind !== 'heading' || piece.level > own.level
  if (own.kind !== 'text') return piece.line.block === own.line.block
  return first ? continuesFrom(first, piece) : mayFollow(own, piece)
}
