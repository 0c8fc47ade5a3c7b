import type { Container, Piece } from '../scan/piece.ts'
import type { Entry } from './parts.ts'
import { opensScope } from './scopes.ts'
import {
  COUNTS_ITEMS,
  FIRST_STEP,
  LATER_STEP,
  NAMED_STEP,
  NEXT_STEP,
  NUMBERED_STEP,
} from './step-words.ts'

/** The items of one list, the rows of one table, or steps that are counted in words. */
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

const OPENS_COUNT = /(?<!\d)1(?!\d)|^\(?a\b|(?<!十)一/i
const ANNOUNCES = /\b(?:steps|there are|here are|following)\b/i

function findLabel(pattern: RegExp, { text }: Piece): string | undefined {
  return pattern.exec(text)?.[1]
}

/** Finds the series that each piece belongs to. It must see every piece, in order. */
export class SeriesFinder {
  /** The latest list directly inside each item or quote. */
  private readonly lists = new Map<Container | undefined, List>()
  /** And the latest numbered one. */
  private readonly counts = new Map<Container | undefined, List>()
  private table: Series | undefined
  private numbered: Series | undefined
  private worded: Series | undefined
  private before: Entry | undefined

  find(entry: Entry): Member | undefined {
    const { piece } = entry
    const series = this.findList(piece) ?? this.findTable(piece)
    const step =
      piece.kind === 'text' || piece.kind === 'heading' ? this.findStep(piece) : undefined
    if (piece.isClaim) this.before = entry
    if (series?.isCounted) return { series, label: '' }
    return step ?? (series && { series, label: '' })
  }

  private start(isNumbered: boolean): Series {
    const { piece, shown = false } = this.before ?? {}
    const introduces = piece !== undefined && (opensScope(piece) || ANNOUNCES.test(piece.text))
    const isAnnounced = introduces && COUNTS_ITEMS.test(piece.text)
    return { isCounted: isNumbered || isAnnounced, isShown: isAnnounced && shown }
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

  private findTable({ kind }: Piece): Series | undefined {
    if (kind === 'header') this.table = this.start(false)
    return kind === 'row' ? this.table : undefined
  }

  private findStep(piece: Piece): Member | undefined {
    const number =
      findLabel(NAMED_STEP, piece) ??
      (piece.startsLine || this.numbered ? findLabel(NUMBERED_STEP, piece) : undefined)
    if (number !== undefined) {
      if (!this.numbered || OPENS_COUNT.test(number)) this.numbered = this.start(true)
      return { series: this.numbered, label: number }
    }
    if (piece.kind === 'heading') this.worded = undefined
    const first = findLabel(FIRST_STEP, piece)
    if (first !== undefined) this.worded = this.start(true)
    const label = first ?? findLabel(LATER_STEP, piece) ?? findLabel(NEXT_STEP, piece)
    return this.worded && label !== undefined ? { series: this.worded, label } : undefined
  }
}
