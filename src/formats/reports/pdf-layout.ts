// A PDF holds letters at places. This finds its lines, paragraphs, headings, lists and tables.
import { groupBy } from '../../core/clusters.ts'
import { asProse } from './prose.ts'

/** In points, from the top left of the page. `y` is the baseline. */
export interface TextItem {
  text: string
  x: number
  y: number
  width: number
  size: number
}

export interface PdfProse {
  text: string
  /** Where in the text each stretch from one page starts, in order. */
  pages: { start: number; page: number }[]
}

interface Line {
  /** The stretches of text between wide gaps. */
  cells: { text: string; x: number }[]
  y: number
  right: number
  size: number
  page: number
}

interface Block {
  kind: 'text' | 'item' | 'row'
  lines: Line[]
}

/** Gaps, as multiples of the size of the type. */
const GAP = { word: 0.15, cell: 1.2, sameLine: 0.6, paragraph: 1.65 }
const BULLET = /^[•◦▪▫■●○‣⁃·\ue000-\uf8ff]\s*|^[-–*]\s+/
const NUMBER = /^(\d{1,2})[.)]\s+/
const ENDS_SENTENCE = /[.!?:。！？]["'”’)\]]*$/
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}、。，]$/u
const PAGE_NUMBER = /^\W*((page|seite|página|pagina|p\.)\s*)?\d+(\s*(\p{L}{2,3}|\/)\s*\d+)?\W*$/iu
const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹'
const CONTENTS_ENTRY = /^(.{0,200}?[^.\s]) ?(?:\. ?){5,}(\w{1,5})$/
const MARGIN_LINES = 2
const MOST_CELL_LINES = 4

const textOf = ({ cells }: Line): string => cells.map(({ text }) => text).join(' ')
const leftOf = ({ cells }: Line): number => cells[0].x

function addItem(line: Line, item: TextItem): void {
  const cell = line.cells[line.cells.length - 1]
  const gap = (item.x - line.right) / line.size
  const isRaised = item.size < 0.85 * line.size && line.y - item.y > 0.2 * line.size
  const isMarker = line.cells.length === 1 && /^(\W|\d{1,2}(\.\d+)*[.)]?)$/.test(cell.text)
  line.right = item.x + item.width
  if (isMarker && /^\d+$/.test(cell.text) && line.size < 0.85 * item.size) {
    // A footnote opens with its number.
    cell.text = item.text
  } else if (isRaised && /^\d+$/.test(item.text)) {
    // A footnote's number must not join the figure or the full stop before it.
    const isPower = !/(\p{L}{3}|\d{3}|[.,;:!?%”"])$/u.test(cell.text)
    if (isPower) cell.text += item.text.replace(/\d/g, (digit) => SUPERSCRIPTS[Number(digit)])
  } else if (gap > GAP.cell && !(isMarker && gap < 3))
    line.cells.push({ text: item.text, x: item.x })
  else cell.text += (Math.abs(gap) > GAP.word && !cell.text.endsWith(' ') ? ' ' : '') + item.text
  if (item.size > line.size && cell.text.length < item.text.length + 4) {
    Object.assign(line, { size: item.size, y: item.y })
  }
}

function wrapInto(row: Line, line: Line): void {
  row.cells[row.cells.length - 1].text += ` ${textOf(line)}`
}

/** A row is drawn cell by cell, so after a cell of several lines the text goes back up. */
function resumeRow(lines: Line[], item: TextItem): Line | undefined {
  const recent = lines.slice(-MOST_CELL_LINES)
  const at = recent.findIndex(({ y, size }) => Math.abs(y - item.y) < 0.2 * size)
  const row = recent[at]
  if (!row || !recent.slice(at).every(({ right }) => right < item.x)) return undefined
  for (const line of lines.splice(lines.length - recent.length + at + 1)) wrapInto(row, line)
  row.cells.push({ text: item.text, x: item.x })
  row.right = item.x + item.width
  return row
}

/** Follows the order in which the page was drawn, which keeps its columns apart. */
function findLines(items: readonly TextItem[], page: number): Line[] {
  const lines: Line[] = []
  for (const item of items) {
    if (item.text.trim() === '') continue
    const { text, x, y, width, size } = item
    const line = lines.at(-1)
    if (line && Math.abs(y - line.y) < GAP.sameLine * Math.max(size, line.size)) addItem(line, item)
    else if (!resumeRow(lines, item)) {
      lines.push({ cells: [{ text, x }], y, right: x + width, size: size || 1, page })
    }
  }
  return lines
}

/** A line with a row of dots is a row of two cells, or is left out if it only points to a heading. */
function withoutContents(lines: readonly Line[]): Line[] {
  const texts = new Set(lines.map(textOf))
  return lines.flatMap((line) => {
    const [, entry, number] = CONTENTS_ENTRY.exec(textOf(line)) ?? []
    if (!entry) return line
    if (texts.has(entry) && /^\d+$/.test(number)) return []
    return { ...line, cells: [entry, number].map((text) => ({ text, x: leftOf(line) })) }
  })
}

/** Whether a line goes on with the last cell of the row above it. */
function isWrappedCell(row: Line, line: Line, above: Line): boolean {
  const step = (line.y - above.y) / line.size
  const isUnder = leftOf(line) > row.cells[row.cells.length - 1].x - 2 * line.size
  return line.cells.length === 1 && isUnder && leftOf(line) > leftOf(row) && step > 0 && step < 1.5
}

/** Lines at the top or the foot that recur at one height, but for the number of their page. */
function findMargins(pages: readonly Line[][]): Line[][] {
  const outer = pages.flatMap((lines) => {
    const sorted = lines.toSorted((a, b) => a.y - b.y)
    return sorted.filter((_, at) => at < MARGIN_LINES || at >= sorted.length - MARGIN_LINES)
  })
  const keyOf = (line: Line): string =>
    `${Math.round(line.y / 3)} ${textOf(line).replace(new RegExp(`\\b${line.page}\\b`), '#')}`
  const fewest = Math.max(2, pages.length / 3)
  const unnumbered = groupBy(outer, (line) => `${Math.round(line.y / 3)} ${textOf(line)}`)
  const groups = [...unnumbered.values(), ...groupBy(outer, keyOf).values()]
  const numbers = outer.filter((line) => PAGE_NUMBER.test(textOf(line))).map((line) => [line])
  return [...groups.filter(({ length }) => length >= fewest), ...numbers]
}

function findBodySize(lines: readonly Line[]): number {
  const sizes = [...groupBy(lines, ({ size }) => Math.round(size * 2) / 2)]
  const weigh = (own: Line[]): number => own.reduce((sum, line) => sum + textOf(line).length, 0)
  return sizes.map(([size, own]) => [size, weigh(own)]).sort((a, b) => b[1] - a[1])[0]?.[0] ?? 1
}

/** The usual distance between two lines of a paragraph, as a multiple of the size of the type. */
function findLeading(lines: readonly Line[]): number {
  const steps = lines
    .flatMap((line, at) =>
      at > 0 && /^\p{Ll}/u.test(textOf(line)) ? (line.y - lines[at - 1].y) / line.size : [],
    )
    .filter((step) => step > 0.9 && step < 3)
  return steps.sort((a, b) => a - b)[steps.length >> 1] ?? GAP.paragraph / 1.2
}

function continues(block: Block, line: Line, leading: number, edge: number): boolean {
  const last = block.lines[block.lines.length - 1]
  if (block.kind === 'row' || Math.abs(line.size - last.size) > 0.6) return false
  const isUnfinished = !ENDS_SENTENCE.test(textOf(last))
  if (isUnfinished && /^\p{Ll}/u.test(textOf(line))) return true
  // Had there been room for the next word, the line would not have been broken.
  const [word] = textOf(line).split(' ', 1)
  const isFull = last.right + (word.length + 2) * 0.6 * line.size > edge
  const step = (line.y - last.y) / line.size
  if (line.page !== last.page || step < 0) return isUnfinished && isFull
  const isLong = isUnfinished && textOf(last).length > 40 && last.right > line.right - line.size
  return step < 1.2 * leading && (isFull || isLong)
}

function findBlocks(lines: readonly Line[]): Block[] {
  const leading = findLeading(lines)
  const column = (line: Line): number => Math.round(leftOf(line) / 150)
  const edges = new Map<number, number>()
  for (const line of lines) {
    if (line.cells.length === 1)
      edges.set(column(line), Math.max(edges.get(column(line)) ?? 0, line.right))
  }
  const blocks: Block[] = []
  for (const [index, line] of lines.entries()) {
    const text = textOf(line)
    const block = blocks.at(-1)
    if (block?.kind === 'row' && isWrappedCell(block.lines[0], line, lines[index - 1])) {
      wrapInto(block.lines[0], line)
      continue
    }
    const edge = block ? (edges.get(column(block.lines[block.lines.length - 1])) ?? 0) : 0
    const isItem = BULLET.test(text) || NUMBER.test(text)
    const kind = line.cells.length > 1 ? 'row' : isItem ? 'item' : 'text'
    if (block && kind === 'text' && continues(block, line, leading, edge)) block.lines.push(line)
    else blocks.push({ kind, lines: [line] })
  }
  return blocks
}

class PdfWriter {
  readonly prose: PdfProse = { text: '', pages: [] }
  /** The end of the text, kept apart because looking into a long rope flattens it. */
  private line = ''
  private previous: Block | undefined

  constructor(
    private readonly headingSizes: readonly number[],
    private readonly words: ReadonlySet<string>,
  ) {}

  add(block: Block, next?: Block): void {
    const [first] = block.lines
    const level = this.headingSizes.indexOf(Math.round(first.size)) + 1
    const isHeading = level > 0 && block.lines.length <= 3
    const isRow = block.kind === 'row' && [this.previous, next].some((b) => b?.kind === 'row')
    const goesOn = !isHeading && block.kind !== 'text' && this.previous?.kind === block.kind
    if (this.prose.text !== '') this.prose.text += goesOn ? '\n' : '\n\n'
    this.notePage(first)
    if (isRow) {
      this.line = `| ${first.cells.map(({ text }) => asProse(text, true)).join(' | ')} |`
      if (!goesOn && !/\d\d/.test(this.line.replace(/20\d\d/g, ''))) {
        this.line += `\n${'| --- '.repeat(first.cells.length)}|`
      }
    } else {
      const text = asProse(textOf(first).trim())
      this.line = isHeading
        ? `${'#'.repeat(Math.min(6, level))} ${text}`
        : text.replace(BULLET, '- ')
      for (const line of block.lines.slice(1)) this.addLine(line)
    }
    this.prose.text += this.line
    this.line = ''
    this.previous = isHeading ? undefined : block
  }

  private notePage({ page }: Line): void {
    const { text, pages } = this.prose
    if (pages.at(-1)?.page !== page) pages.push({ start: text.length + this.line.length, page })
  }

  /** A hyphen at the end of a line goes if the document has the word without it, or not its halves. */
  private addLine(line: Line): void {
    const text = asProse(textOf(line).trim())
    const end = this.line.slice(-40)
    const [before, after] = [/(\p{L}+)[-\u00ad]$/u.exec(end)?.[1], /^\p{Ll}+/u.exec(text)?.[0]]
    const has = (word: string): boolean => this.words.has(word.toLowerCase())
    if (before && after && (has(before + after) || (!has(`${before}-${after}`) && !has(before)))) {
      this.line = this.line.slice(0, -1)
    } else if (!/\S-$/.test(end) && !UNSPACED.test(end)) this.line += ' '
    this.notePage(line)
    this.line += text
  }
}

export function layOutPages(items: readonly TextItem[][]): PdfProse {
  const pages = items.map((own, index) => findLines(own, index + 1))
  const margins = findMargins(pages)
  const inMargins = new Set(margins.flat())
  const lines = withoutContents(pages.flat().filter((line) => !inMargins.has(line)))
  const bodySize = findBodySize(lines)
  const sizes = lines.map(({ size }) => Math.round(size)).filter((size) => size > 1.12 * bodySize)
  const whole = lines.map((line) =>
    textOf(line)
      .replace(/\p{L}+[-\u00ad]$/u, '')
      .toLowerCase(),
  )
  const words = new Set(whole.join(' ').match(/\p{L}+(-\p{L}+)*/gu))
  const writer = new PdfWriter(
    [...new Set(sizes)].sort((a, b) => b - a),
    words,
  )
  const blocks = findBlocks(lines)
  for (const [index, block] of blocks.entries()) writer.add(block, blocks[index + 1])
  // A running header or footer stands once, at the end, where it parts no sentence.
  for (const line of new Set(margins.map(([first]) => first))) {
    for (const cell of line.cells.filter(({ text }) => !PAGE_NUMBER.test(text))) {
      writer.add({ kind: 'text', lines: [{ ...line, cells: [cell], size: bodySize }] })
    }
  }
  return writer.prose
}
