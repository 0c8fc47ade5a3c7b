import { columnsOf } from '../scan/margins.ts'
import type { Container, Line } from '../scan/piece.ts'

/** Items that count up by one, even across paragraphs between them. */
interface Count {
  lastRead: number
  next: number
}

interface Place {
  container: Container
  /** The count that this item takes its number from. */
  count?: Count
  /** The count of the items directly inside it. */
  inner?: Count
  /** Its marker as it went out. */
  written?: string
  /** The item's own text is gone, and the items under it have moved up into its list. */
  dissolved: boolean
}

const NUMBER = /\d+/

function nextMarker({ container: { marker }, count }: Place): string {
  if (count === undefined) return marker
  const number = count.next++
  return marker.replace(NUMBER, (old) => (Number(old) === number ? old : `${number}`))
}

/** Writes the margins of lines: it may renumber lists, and rehouses what a removed item held. */
export class Lists {
  private readonly root: Pick<Place, 'inner'> = {}
  private readonly places: Place[] = []

  constructor(private readonly renumbers: boolean) {}

  /** Must see every line, whether or not it is written. */
  enter({ containers, inherited }: Line): void {
    if (this.places.length > inherited) this.places.length = inherited
    for (let depth = inherited; depth < containers.length; depth++) {
      const container = containers[depth]
      const isCounted = this.renumbers && container.kind === 'number'
      const count = isCounted ? this.countFor(container.marker) : undefined
      this.places.push({ container, count, dissolved: false })
    }
  }

  /** Whether the next margin written for the current line holds a list marker. */
  get startsItem(): boolean {
    const place = this.places.at(-1)
    if (place === undefined || place.container.kind === 'quote') return false
    return place.written === undefined && !place.dissolved
  }

  margin(line: Line): string {
    let margin = ''
    let host: Place | undefined
    for (const [depth, place] of this.places.entries()) {
      const holdsItem = (line.containers[depth + 1]?.kind ?? 'quote') !== 'quote'
      const isQuote = place.container.kind === 'quote'
      place.dissolved ||= !isQuote && !place.written && holdsItem && depth < line.inherited
      if (place.dissolved) {
        host ??= place
        continue
      }
      margin += isQuote ? line.margins[depth] : this.itemMargin(place, host, line.margins[depth])
      host = undefined
    }
    return margin
  }

  private itemMargin(place: Place, host: Place | undefined, original: string): string {
    if (place.written === undefined) {
      place.written = nextMarker(host ?? place)
      return place.written
    }
    const width = columnsOf(place.written)
    return width === place.container.width ? original : ' '.repeat(width)
  }

  private countFor(marker: string): Count {
    const parent = this.places.at(-1) ?? this.root
    const number = Number.parseInt(marker, 10)
    if (parent.inner?.lastRead !== number - 1) parent.inner = { lastRead: number, next: number }
    parent.inner.lastRead = number
    return parent.inner
  }
}
