import { checkLimit, type SplitLimits } from '../limits.ts'
import { type Container, matchAt, matchesAt } from './piece.ts'

/** The quote marks, list markers and indentation that open a line. */
export interface Margins {
  containers: Container[]
  margins: string[]
  inherited: number
  end: number
}

const TAB_STOP = 4
const QUOTE = / {0,3}> ?/y
// Three digits at most, so that a year which ends a sentence is checked as prose.
const ITEM =
  /[ \t]*(?:(?:[-*+•]|\d{1,3}[.)])(?:[ \t]{1,4}(?=\S)|[ \t](?=[ \t]+\S))|\d{1,3}[、．] ?(?=[^\s\d]))/y
const INDENT = /[ \t]*/y
export const RULE = /[ \t]*([-*_])(?:[ \t]*\1){2,200}[ \t]*(?![^\r\n])/y

function advance(column: number, character: string): number {
  return character === '\t' ? column + TAB_STOP - (column % TAB_STOP) : column + 1
}

export function columnsOf(text: string): number {
  let column = 0
  for (const character of text) column = advance(column, character)
  return column
}

function itemMargin(item: Container, text: string, at: number): string {
  let [end, column] = [at, 0]
  while (column < item.width && (text[end] === ' ' || text[end] === '\t')) {
    column = advance(column, text[end++])
  }
  return column >= item.reach ? text.slice(at, end) : ''
}

/** Follows the containers that the line stays in. A blank line ends a quote, but not an item. */
export function continueContainers(
  text: string,
  at: number,
  open: readonly Container[],
  afterBlank: boolean,
): Margins {
  const found: Margins = { containers: [], margins: [], inherited: 0, end: at }
  for (const container of open) {
    const isQuote = container.kind === 'quote'
    if (isQuote && afterBlank) break
    const margin = isQuote
      ? matchAt(QUOTE, text, found.end)
      : itemMargin(container, text, found.end)
    if (margin === '') break
    add(found, container, margin)
    found.inherited++
  }
  return found
}

function add(found: Margins, container: Container, margin: string): void {
  found.containers.push(container)
  found.margins.push(margin)
  found.end += margin.length
}

function containerAt(text: string, at: number): Container | undefined {
  const quote = matchAt(QUOTE, text, at)
  if (quote !== '') return { kind: 'quote', marker: quote, width: 0, reach: 0 }
  const marker = matchAt(ITEM, text, at)
  if (marker === '' || matchesAt(RULE, text, at)) return undefined
  return {
    kind: /\d/.test(marker) ? 'number' : 'bullet',
    marker,
    width: columnsOf(marker),
    reach: columnsOf(matchAt(INDENT, marker, 0)) + 2,
  }
}

/** Adds the containers that begin on this line. */
export function openContainers(text: string, found: Margins, limits: SplitLimits): void {
  for (let next = containerAt(text, found.end); next; next = containerAt(text, found.end)) {
    add(found, next, next.marker)
    checkLimit(limits, 'maxDepth', found.containers.length)
  }
}
