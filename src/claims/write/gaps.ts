import type { Line, Piece } from '../scan/piece.ts'
import { carve, type Entry, isRow, type Part } from './parts.ts'
import { opensScope, type Scope, standsOver } from './scopes.ts'
import { type Member, type Series, SeriesFinder } from './series.ts'

interface Held {
  entry: Entry
  member?: Member
}

export interface GapRules {
  /** Whether to show the gaps that would change the sense of what is left. */
  keepsSense: boolean
  /** Whether to show every other gap too. */
  marksAll: boolean
  getMarker(): string
}

const WORD_CHARACTER = /[\p{L}\p{N}]/u

function isLost({ entry }: Held): boolean {
  return !entry.shown && entry.piece.isClaim
}

/** Whether `piece` is a part of the step that `entry` opens. */
function holds(entry: Entry, piece: Piece): boolean {
  const { kind, line } = entry.piece
  if (kind === 'heading') return standsOver({ entry, lost: true }, piece)
  const item = line.containers.at(-1)
  return item ? piece.line.containers.includes(item) : piece.line === line
}

/** Puts the marker after each run of removed words. A row's borders do not end a run. */
function addMarkers(entry: Entry, marker: string): Entry {
  const parts: Part[] = []
  const text = isRow(entry.piece) ? marker.replaceAll('|', '\\|') : marker
  let isMarked = false
  for (const [index, part] of entry.parts.entries()) {
    parts.push(part)
    if (part.fate === 'kept' && part.text !== '|') isMarked = false
    const isGap = part.fate === 'added' || (part.fate === 'removed' && part.text !== '')
    if (!isGap || isMarked || (entry.parts[index + 1]?.fate ?? 'kept') !== 'kept') continue
    const end = part.start + (part.fate === 'added' ? 0 : part.text.length)
    const space = part.fate === 'added' ? ' ' : ''
    const replaces = part.replaces ?? [part.start, end]
    parts.push({ fate: 'marker', space: '', start: end, text: space + text, replaces })
    isMarked = true
  }
  return { ...entry, parts }
}

/** A row of a table that went whole, which must not be written as a row. */
function asText(piece: Piece): Piece {
  return { ...piece, kind: 'text', line: { ...piece.line, opener: '' }, closer: '', underline: '' }
}

/** The piece's place, with its list number or heading marks, and the marker for its words. */
function holdPlace(piece: Piece, marker: string): Entry {
  const emptied = carve(piece, [{ span: [piece.start, piece.start + piece.text.length], text: '' }])
  return { ...addMarkers(emptied, marker), shown: true }
}

/** Decides where a marker stands for lost text. Lost entries wait until the next one is shown. */
export class Gaps {
  private readonly finder = new SeriesFinder()
  private held: Held[] = []
  private last: Piece | undefined
  private lastList: Series | undefined
  private hasShownTitle = false
  private lostFence = 0
  private lostTable = 0

  constructor(
    private readonly rules: GapRules,
    private readonly pass: (entry: Entry) => void,
  ) {}

  add(entry: Entry): void {
    const { piece, shown, isCut } = entry
    const next = { entry, member: this.rules.keepsSense ? this.finder.find(entry) : undefined }
    const isMarkup = piece.kind === 'markup' || piece.kind === 'fence-end'
    if (!shown || (isMarkup && this.held.length > 0)) {
      this.held.push(next)
      return
    }
    if (next.member) next.member.series.isShown = true
    this.settle(next)
    this.last = piece
    this.hasShownTitle ||= opensScope(piece)
    if (piece.line.containers.length === 0) this.lastList = undefined
    else this.lastList = next.member?.series ?? this.lastList
    this.pass(isCut && this.rules.marksAll ? addMarkers(entry, this.rules.getMarker()) : entry)
  }

  finish(): void {
    this.settle(undefined)
  }

  private settle(next: Held | undefined): void {
    if (this.held.length === 0) return
    const lost = this.held.filter(isLost)
    const gaps = new Set<Held>()
    if (this.rules.keepsSense && next) {
      const title = this.findTitle(lost, next)
      for (const held of [...this.findParents(lost, next.entry.piece), ...(title ? [title] : [])]) {
        gaps.add(held)
        if (held.member) held.member.series.isShown = true
      }
    }
    for (const step of this.findSteps(lost, next)) gaps.add(step)
    // A lost lead-in needs no marker of its own just above the marker of its first step.
    const isTold = gaps.has(lost[1]) && opensScope(lost[0].entry.piece)
    if (this.rules.marksAll && lost.length > 0 && !isTold) gaps.add(lost[0])
    let marked: Line | undefined
    for (const held of this.held) {
      // One marker is enough for a run of sentences that have no numbers.
      const { line } = held.entry.piece
      const isGap = gaps.has(held) && (line !== marked || !!held.member?.label)
      if (isGap) marked = line
      this.write(held, isGap)
    }
    this.held = []
  }

  /** A procedure shows each missing step, unless all of it went. */
  private findSteps(lost: readonly Held[], next: Held | undefined): Held[] {
    const steps = lost.filter(({ member }) => member?.series.isCounted)
    const last = steps.at(-1)?.member?.series
    // What follows a first step may be its explanation, with the other steps still to come.
    const isAlone = steps.filter(({ member }) => member?.series === last).length === 1
    const holdsNext = next?.entry.piece.line.containers[0]?.kind === 'bullet'
    if (last && next && (isAlone || holdsNext)) last.isShown = true
    for (const { entry, member } of steps) {
      if (member && next && holds(entry, next.entry.piece)) member.series.isShown = true
    }
    return steps.filter(({ member }) => member?.series.isShown)
  }

  /** The items that hold `next` in a list of their own, which would otherwise move up. */
  private findParents(lost: readonly Held[], { line }: Piece): Held[] {
    return lost.filter(({ entry: { piece } }) => {
      const { containers, inherited } = piece.line
      const depth = containers.length - 1
      if (!piece.startsLine || inherited > depth || containers[depth].kind === 'quote') return false
      const isAround = line.containers[depth] === containers[depth] && line !== piece.line
      return isAround && line.containers.length > containers.length
    })
  }

  /** The lost heading, lead-in or paragraph without which `next` would join what stands above. */
  private findTitle(lost: readonly Held[], next: Held): Held | undefined {
    const { piece } = next.entry
    if (!this.last) return undefined
    const joinsList = this.lastList && next.member && next.member.series !== this.lastList
    if (!this.hasShownTitle && !joinsList) return undefined
    const titles: (Scope & { held: Held })[] = []
    for (const held of [...lost, next]) {
      const own = held.entry.piece
      if (own.startsLine) {
        for (let top = titles.at(-1); top && !standsOver(top, own); top = titles.at(-1))
          titles.pop()
        const top = titles.at(-1)
        if (top) top.first ??= own
      }
      if (held !== next && opensScope(own)) titles.push({ entry: held.entry, lost: true, held })
    }
    // Prose reads on without its lead-in. Items and sections are read as part of what is above.
    const isProse = piece.kind === 'text' && piece.line.containers.length === 0
    const title = titles.find(({ entry }) => entry.piece.kind === 'heading' || !isProse)
    if (title || !joinsList || piece.line.containers.length !== 1) return title?.held
    return lost.findLast(({ entry }) => entry.piece.line.containers.length === 0)
  }

  private write({ entry, member }: Held, isGap: boolean): void {
    const { piece } = entry
    if (piece.kind === 'fence') this.lostFence = piece.line.block
    // A header is lost only with its whole table.
    if (piece.kind === 'header') this.lostTable = piece.line.block
    if (!isGap) {
      const losesFence = piece.kind === 'fence-end' && piece.line.block === this.lostFence
      this.pass(losesFence ? { ...entry, shown: false } : entry)
      return
    }
    const label = member?.series.isShown ? member.label : ''
    const space = WORD_CHARACTER.test(label) && !/[：，、）]$/.test(label) ? ' ' : ''
    const place = piece.line.block === this.lostTable ? asText(piece) : piece
    this.pass(holdPlace(place, label + space + this.rules.getMarker()))
  }
}
