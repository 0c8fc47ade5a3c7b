/** Where a stretch of the joined sources came from. It runs until the next one starts. */
export interface SourcePlace {
  start: number
  file: string
  page?: number
  /** For a text file: the number of the line at `start`. */
  line?: number
  /** For a file with neither pages nor lines: the heading that it stands under. */
  heading?: string
}

/** Some files as one context, with the way back to each. Plain data. */
export interface Sources {
  text: string
  places: SourcePlace[]
}

export function joinSources(all: readonly Sources[]): Sources {
  const filled = all.filter(({ text }) => text !== '')
  let offset = 0
  const places = filled.flatMap(({ text, places: own }) => {
    const moved = own.map((place) => ({ ...place, start: place.start + offset }))
    offset += text.length + 2
    return moved
  })
  return { text: filled.map(({ text }) => text).join('\n\n'), places }
}

/** How many of the ascending `starts` are at or before `offset`. */
function countUpTo(starts: readonly number[], offset: number): number {
  let [low, high] = [0, starts.length]
  while (low < high) {
    const middle = (low + high) >>> 1
    if (starts[middle] > offset) high = middle
    else low = middle + 1
  }
  return low
}

/** Names the place of an offset in the sources, as in "pricing.pdf, page 3". */
export function createPlaceNamer({ text, places }: Sources): (offset: number) => string {
  const starts = places.map(({ start }) => start)
  let breaks: number[] | undefined
  return (offset) => {
    const { start, file, page, line, heading } = places[countUpTo(starts, offset) - 1]
    if (page !== undefined) return `${file}, page ${page}`
    if (line === undefined) return heading ? `${file}, under “${heading}”` : file
    breaks ??= [...text.matchAll(/\n/g)].map(({ index }) => index + 1)
    return `${file}, line ${line + countUpTo(breaks, offset) - countUpTo(breaks, start)}`
  }
}
