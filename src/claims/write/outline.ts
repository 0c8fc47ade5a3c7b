import type { RulesVersion } from '../claim.ts'
import { isPreface } from '../reading/grammar.ts'
import type { Piece, PieceKind } from '../scan/piece.ts'
import type { Entry } from './parts.ts'
import { opensScope, type Scope, standsOver } from './scopes.ts'

const NOT_CONTENT: readonly PieceKind[] = ['rule', 'markup', 'fence-end', 'front-matter']
/** A full stop as it is often typed, and no lead-in. */
const ARMENIAN_STOP = /[\u0561-\u0587]:$/

/** Hides what would be left over nothing. It passes entries on in order, once they are settled. */
export class Outline {
  private waiting: Entry[] = []
  private scopes: Scope[] = []
  /** A horizontal rule waits too, so that none is left first, last or beside another. */
  private rule: Scope | undefined
  private hasShown = false
  private hasLost = false

  constructor(
    private readonly pass: (entry: Entry) => void,
    private readonly version: RulesVersion,
  ) {}

  add(entry: Entry): void {
    const { kind, startsLine } = entry.piece
    const isContent = !NOT_CONTENT.includes(kind)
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
    const isSentence = this.version > 1 && ARMENIAN_STOP.test(entry.piece.text.slice(-2))
    if (opensScope(entry.piece) && !isSentence) this.scopes.push({ entry, lost })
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
      if (next && (standsOver(scope, next) || this.prefaces(scope, next))) {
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

  private prefaces({ entry: { piece }, first }: Scope, next: Piece): boolean {
    const isOverProse = first?.kind === 'text' && first.line.containers.length === 0
    const isLeadIn = this.version > 1 && piece.kind === 'text'
    return isLeadIn && isOverProse && next.kind !== 'heading' && isPreface(piece.text)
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
