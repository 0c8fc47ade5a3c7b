import type { Container, Piece } from '../scan/piece.ts'
import type { Entry } from './parts.ts'
import { opensScope } from './scopes.ts'
import {
  COMMAND,
  COUNTS_ANYTHING,
  countsItems,
  FIRST_STEP,
  NAMED_STEP,
  NAMES_PROCEDURE,
  NEXT_STEP,
  NUMBERED_STEP,
  NUMBERS_ROWS,
  OPENS_COUNT,
} from './step-words.ts'

/** The items of one list, the rows of one table, or steps that are told in prose. */
export interface Series {
  /** Whether a reader counts on every member being there. */
  isCounted: boolean
  /** Whether a reader has seen a member, or been told how many there are. */
  isShown: boolean
}

/** The piece that opens a member of a series. */
export interface Member {
  series: Series
  /** Its number, where that is a part of its text, such as `Step 3:`. */
  label: string
}

interface List extends Series {
  kind: Container['kind']
  number: number
  /** Whether other text has stood at its depth since its last item. */
  isInterrupted: boolean
}

/** A text that counts what follows, or says that a procedure does. */
interface Announcement {
  piece: Piece
  /** Present if it gives a number: the sentences, paragraphs or sections that it may count. */
  counted?: Series
  isShown: boolean
  /** The first claim after it. */
  first?: Piece
}

const TASK_BOX = /^\[[ xX]\]/
/** No more of a piece is read for what it announces. */
const LONGEST_ANNOUNCEMENT = 300
/** "Two things matter: diet and sleep." counts no list that comes later. */
const LISTS_INLINE = /[:：] ?\p{Ll}[^:：]*(?:,| and | und | et | y )[^:：]*\.$/u

function findLabel(pattern: RegExp, { text }: Piece): string | undefined {
  return pattern.exec(text)?.[1]
}

function readAnnouncement({ piece, shown }: Entry): Announcement | undefined {
  if (piece.kind !== 'text' && piece.kind !== 'heading') return undefined
  const text = piece.text.slice(0, LONGEST_ANNOUNCEMENT)
  const countsAhead = countsItems(text) && !LISTS_INLINE.test(text)
  if (countsAhead || (opensScope(piece) && COUNTS_ANYTHING.test(text))) {
    return { piece, isShown: shown, counted: { isCounted: true, isShown: shown } }
  }
  return opensScope(piece) && NAMES_PROCEDURE.test(text) ? { piece, isShown: false } : undefined
}

/** What is counted is the rest of the line, or else the sections or paragraphs that follow. */
function isCountedBy({ piece: own, first = own }: Announcement, piece: Piece): boolean {
  if (first.line === own.line) return piece.line === own.line
  if (first.kind === 'heading') return piece.kind === 'heading' && piece.level === first.level
  return piece.kind === 'text' && piece.startsLine
}

function outlasts({ piece: own, first }: Announcement, piece: Piece): boolean {
  if (piece.kind === 'heading') {
    if (own.kind === 'heading') return piece.level > own.level
    return !first || (first.kind === 'heading' && piece.level >= first.level)
  }
  return first?.line !== own.line || piece.line === own.line || piece.line.containers.length > 0
}

/** Finds the series that each piece belongs to. It must see every piece, in order. */
export class SeriesFinder {
  /** The latest list directly inside each item or quote. */
  private readonly lists = new Map<Container | undefined, List>()
  /** And the latest numbered one. */
  private readonly counts = new Map<Container | undefined, List>()
  private table: Series | undefined
  private numbered: Series | undefined
  /** Steps that open with a word such as `First` or `Then`, or are instructions. */
  private worded: Series | undefined
  private announcement: Announcement | undefined
  /** The series whose member the current line opened. */
  private around: Series | undefined

  find(entry: Entry): Member | undefined {
    const { piece } = entry
    const { announcement } = this
    if (announcement && piece.isClaim) {
      if (outlasts(announcement, piece)) announcement.first ??= piece
      else this.announcement = undefined
    }
    const series = this.findList(piece) ?? this.findTable(piece)
    if (piece.startsLine) this.around = series
    const member = piece.isClaim ? this.findMember(piece, series) : series && { series, label: '' }
    this.announcement = readAnnouncement(entry) ?? this.announcement
    return member
  }

  private findMember(piece: Piece, series: Series | undefined): Member | undefined {
    const isProse = piece.kind === 'text' || piece.kind === 'heading'
    const numbered = isProse && !series?.isCounted ? this.findNumbered(piece) : undefined
    if (numbered) return numbered
    const own = isProse ? (this.findWorded(piece) ?? this.findCounted(piece)) : undefined
    const found = series ?? own
    return found && { series: found, label: '' }
  }

  /** A list or a table uses up the announcement before it. */
  private start(isCounted: boolean): Series {
    const { announcement } = this
    if (announcement?.first?.kind === 'heading') return { isCounted, isShown: false }
    this.announcement = undefined
    return { isCounted: isCounted || !!announcement, isShown: !!announcement?.isShown }
  }

  private findList({ line, startsLine }: Piece): Series | undefined {
    if (!startsLine) return undefined
    const { containers, inherited } = line
    let found: List | undefined
    for (let depth = inherited; depth < containers.length; depth++) {
      const { kind, marker } = containers[depth]
      if (kind === 'quote') continue
      const list = this.continueList(containers[depth - 1], kind, Number.parseInt(marker, 10))
      if (!found?.isCounted) found = list
    }
    const above = this.lists.get(containers.at(-1))
    if (above) above.isInterrupted = true
    return found
  }

  /** Models leave text and bullets unindented under a numbered item, and then count on. */
  private continueList(parent: Container | undefined, kind: List['kind'], number: number): List {
    const [last, counting] = [this.lists.get(parent), this.counts.get(parent)]
    let list =
      last?.kind === kind && !last.isInterrupted && !(number < last.number) ? last : undefined
    if (counting && number > counting.number) list = counting
    list ??= { ...this.start(kind === 'number'), kind, number, isInterrupted: false }
    Object.assign(list, { number, isInterrupted: false })
    this.lists.set(parent, list)
    if (kind === 'number') this.counts.set(parent, list)
    return list
  }

  private findTable({ kind, text }: Piece): Series | undefined {
    if (kind === 'header') this.table = this.start(NUMBERS_ROWS.test(text))
    return kind === 'row' ? this.table : undefined
  }

  private findNumbered(piece: Piece): Member | undefined {
    const label =
      findLabel(NAMED_STEP, piece) ??
      (piece.startsLine || this.numbered ? findLabel(NUMBERED_STEP, piece) : undefined)
    if (label === undefined) return undefined
    if (!this.numbered || OPENS_COUNT.test(label)) this.numbered = this.start(true)
    this.around = this.numbered
    return { series: this.numbered, label }
  }

  /** One instruction makes a list a procedure. In prose it takes two, or a word such as `First`. */
  private findWorded(piece: Piece): Series | undefined {
    const { around, worded } = this
    if (piece.kind === 'heading' || (piece.startsLine && around)) this.worded = undefined
    if (piece.kind === 'heading') return undefined
    const isFirst = FIRST_STEP.test(piece.text)
    const instructs = isFirst || COMMAND.test(piece.text) || TASK_BOX.test(piece.line.opener)
    if (!instructs && !NEXT_STEP.test(piece.text)) return undefined
    if (around) {
      around.isCounted ||= instructs
      return around
    }
    if (isFirst) this.worded = this.start(true)
    else if (worded) worded.isCounted = true
    else if (instructs) this.worded = { isCounted: !!this.announcement, isShown: false }
    return this.worded
  }

  private findCounted(piece: Piece): Series | undefined {
    const { announcement } = this
    return announcement && isCountedBy(announcement, piece) ? announcement.counted : undefined
  }
}
