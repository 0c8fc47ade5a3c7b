import type { Piece } from '../scan/piece.ts'
import type { Entry } from './parts.ts'

/** A heading, lead-in, header row or opening fence under which nothing is kept so far. */
interface Scope {
  entry: Entry
  /** Whether anything under it was removed. One that stood over nothing from the start stays. */
  lost: boolean
  /** The first piece under it. */
  first?: Piece
}

const ENDS_IN_COLON = /[:：][*_]*$/
const ALL_BOLD = /^\*\*[^*]*[^*.!?。]\*\*$/

function isLeadIn({ kind, endsLine, startsLine, text }: Piece): boolean {
  if (kind !== 'text' || !endsLine) return false
  return ENDS_IN_COLON.test(text.slice(-4)) || (startsLine && ALL_BOLD.test(text))
}

function opensScope(piece: Piece): boolean {
  const { kind } = piece
  return kind === 'heading' || kind === 'header' || kind === 'fence' || isLeadIn(piece)
}

/** Models often leave the bullets under a numbered item unindented. */
function mayFollow(leadIn: Piece, { line }: Piece): boolean {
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

function standsOver({ entry, first }: Scope, piece: Piece): boolean {
  const own = entry.piece
  if (own.kind === 'heading') return piece.kind !== 'heading' || piece.level > own.level
  if (own.kind !== 'text') return piece.line.block === own.line.block
  return first ? continuesFrom(first, piece) : mayFollow(own, piece)
}

/** Hides what would be left over nothing. It passes entries on in order, once they are settled. */
export class Outline {
  private waiting: Entry[] = []
  private scopes: Scope[] = []
  /** A horizontal rule waits too, so that none is left first, last or beside another. */
  private rule: Scope | undefined
  private hasShown = false
  private hasLost = false

  constructor(private readonly pass: (entry: Entry) => void) {}

  add(entry: Entry): void {
    const { kind, startsLine } = entry.piece
    const isContent = kind !== 'rule' && kind !== 'markup' && kind !== 'fence-end'
    if (isContent && startsLine) this.closeScopes(entry.piece)
    this.waiting.push(entry)
    if (isContent) this.addContent(entry)
    else if (kind === 'rule') this.addRule(entry)
    if (this.scopes.length === 0 && !this.rule) this.flush()
  }

  finish(): void {
    this.closeScopes(undefined)
    if (this.rule?.lost) this.rule.entry.shown = false
    this.flush()
  }

  private addContent(entry: Entry): void {
    const lost = !entry.shown
    if (lost) this.noteLoss()
    if (opensScope(entry.piece)) this.scopes.push({ entry, lost })
    else if (!lost) this.release()
    // A table needs its header row, if only a blank one.
    if (entry.piece.kind === 'header') entry.shown = true
  }

  private addRule(entry: Entry): void {
    if (this.rule?.lost || (this.hasLost && !this.hasShown)) entry.shown = false
    else this.rule = { entry, lost: false }
  }

  private closeScopes(next: Piece | undefined): void {
    for (let scope = this.scopes.at(-1); scope; scope = this.scopes.at(-1)) {
      if (next && standsOver(scope, next)) {
        scope.first ??= next
        return
      }
      this.scopes.pop()
      if (scope.lost) {
        scope.entry.shown = false
        this.noteLoss()
      } else this.release()
    }
  }

  private noteLoss(): void {
    this.hasLost = true
    const scope = this.scopes.at(-1)
    if (scope) scope.lost = true
    if (this.rule) this.rule.lost = true
  }

  private release(): void {
    this.hasShown = true
    this.scopes = []
    this.rule = undefined
  }

  private flush(): void {
    for (const entry of this.waiting) this.pass(entry)
    this.waiting = []
  }
}
