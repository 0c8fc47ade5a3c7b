import { SaxesParser } from 'saxes'
import { ClaimgateError, InputError, LimitError } from '../../errors.ts'
import { isBlank, type Row } from '../table/row.ts'
import { type Archive, createXmlDecoder, MEGABYTE, openArchive, resolvePart } from './archive.ts'

export interface NamedRows {
  title: string
  /** Only those with a cell that is not blank. */
  rows: Row[]
}

type Attributes = Record<string, string>

/** Names come without their prefixes. `text` is what stood just before the end tag. */
interface XmlHandlers {
  open?(name: string, attributes: Attributes): void
  close?(name: string, text: string): void
}

/** What a cell's number may refer to. */
interface Lookups {
  strings: string[]
  isDateStyle: boolean[]
  /** The day number of 1 January 1970. */
  epoch: number
}

const UNZIPPED_LIMIT = 100 * MEGABYTE
/** Blank cells count only to the left of a filled one. */
const MOST_CELLS = 5_000_000
const DAY = 86_400_000

/** Reads the cells that hold something, so that memory follows the content and not the grid. */
export function readWorkbook(bytes: Uint8Array, name: string): NamedRows[] {
  const damaged = (cause: unknown): InputError =>
    new InputError(`${name}: not a workbook that can be read. Save it as .xlsx or CSV.`, { cause })
  const advice = 'Save it as CSV, which has no limit.'
  const tooLarge = `${name}: a workbook may be 100 MB once unzipped. ${advice}`
  const archive = openArchive(bytes, { limit: UNZIPPED_LIMIT, tooLarge, damaged })
  if (archive.paths.includes('word/document.xml')) {
    throw new InputError(`${name}: a Word file, not a table. Save the examples as .xlsx or CSV.`)
  }
  let cells = 0
  const count = (more: number): void => {
    cells += more
    if (cells > MOST_CELLS) throw new LimitError(`${name}: over 5 million cells. ${advice}`)
  }
  try {
    const { sheets, lookups } = readIndex(archive)
    return sheets.map(({ title, path }) => ({
      title,
      rows: readRows(archive, path, lookups, count),
    }))
  } catch (error) {
    throw error instanceof ClaimgateError ? error : damaged(error)
  }
}

function scan(archive: Archive, path: string, { open, close }: XmlHandlers): void {
  const bytes = archive.unzip([path])[path]
  if (!bytes) throw new Error(`The part ${path} is missing.`)
  const parser = new SaxesParser()
  const local = (name: string): string => name.slice(name.indexOf(':') + 1)
  let text = ''
  const addText = (more: string): void => {
    text += more
  }
  parser.on('opentag', ({ name, attributes }) => {
    text = ''
    open?.(local(name), attributes)
  })
  parser.on('text', addText)
  parser.on('cdata', addText)
  parser.on('closetag', ({ name }) => close?.(local(name), text))
  const decoder = createXmlDecoder(bytes)
  let lastTag = 0
  for (let at = 0; at < bytes.length; at += MEGABYTE) {
    const piece = decoder.decode(bytes.subarray(at, at + MEGABYTE), { stream: true })
    if (piece.includes('<')) lastTag = at
    if (at - lastTag > 16 * MEGABYTE) throw new Error('A cell is longer than 16 MB.')
    parser.write(piece)
  }
  parser.close()
}

function readIndex(archive: Archive): {
  sheets: { title: string; path: string }[]
  lookups: Lookups
} {
  const parts: { id: string; type: string; path: string }[] = []
  scan(archive, 'xl/_rels/workbook.xml.rels', {
    open(name, { Id: id, Type: type = '', Target: target }) {
      if (name === 'Relationship') parts.push({ id, type, path: resolvePart('xl/', target) })
    },
  })
  const sheets: { title: string; path: string }[] = []
  let epoch = 25_569
  scan(archive, 'xl/workbook.xml', {
    open(name, attributes) {
      if (name === 'workbookPr' && /^(1|true)$/.test(attributes.date1904)) epoch = 24_107
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1]
      const part = name === 'sheet' && parts.find((each) => each.id === id)
      if (part) sheets.push({ title: attributes.name, path: part.path })
    },
  })
  const [strings, styles] = ['sharedStrings', 'styles'].map((kind) => {
    const path = parts.find(({ type }) => type.endsWith(`/${kind}`))?.path ?? `xl/${kind}.xml`
    return archive.paths.includes(path) ? path : undefined
  })
  const lookups = {
    strings: strings ? readStrings(archive, strings) : [],
    isDateStyle: styles ? readDateStyles(archive, styles) : [],
    epoch,
  }
  return { sheets, lookups }
}

/** Joins the runs of a string, without the reading aids that Japanese text carries. */
function createStringReader(): Required<XmlHandlers> & { take(): string } {
  let value = ''
  let isAid = false
  return {
    open(name) {
      if (name === 'rPh') isAid = true
    },
    close(name, text) {
      if (name === 'rPh') isAid = false
      else if (name === 't' && !isAid) value += text
    },
    take() {
      const taken = value
      value = ''
      return cleanText(taken)
    },
  }
}

/** Excel writes a control character as `_x000D_`. */
function cleanText(text: string): string {
  return text
    .replace(/_x([\dA-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)))
    .replace(/\r\n?/g, '\n')
}

function readStrings(archive: Archive, path: string): string[] {
  const strings: string[] = []
  const reader = createStringReader()
  scan(archive, path, {
    open: reader.open,
    close: (name, text) => (name === 'si' ? strings.push(reader.take()) : reader.close(name, text)),
  })
  return strings
}

function readDateStyles(archive: Archive, path: string): boolean[] {
  const codes = new Map<string, string>()
  const styles: boolean[] = []
  let isOfCells = false
  scan(archive, path, {
    open(name, { numFmtId: id, formatCode }) {
      if (name === 'numFmt') codes.set(id, formatCode.replace(/"[^"]*"|\[[^\]]*\]|\\./g, ''))
      if (name === 'cellXfs') isOfCells = true
      if (name !== 'xf' || !isOfCells) return
      styles.push(/^(1[4-9]|2[0-2]|4[5-7])$/.test(id) || /[dmyh]/i.test(codes.get(id) ?? ''))
    },
    close(name) {
      if (name === 'cellXfs') isOfCells = false
    },
  })
  return styles
}

function showValue(value: string, { t: type = 'n', s: style }: Attributes, from: Lookups): string {
  if (value === '') return ''
  if (type === 's') return from.strings[Number(value)] ?? ''
  if (type === 'b') return String(/^(1|true)$/.test(value))
  if (type !== 'n' || !Number.isFinite(Number(value))) return cleanText(value)
  if (!from.isDateStyle[Number(style)]) return /^\d{16,}$/.test(value) ? value : `${Number(value)}`
  const date = new Date(Math.round((Number(value) - from.epoch) * DAY))
  return date.toJSON()?.replace('T00:00:00.000Z', '') ?? ''
}

/** From 0: "B7" is in column 1. */
function parseColumn(address: string): number {
  const letters = [...address.replace(/[^A-Z]/g, '')]
  return letters.reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1
}

function readRows(
  archive: Archive,
  path: string,
  lookups: Lookups,
  count: (cells: number) => void,
): Row[] {
  const rows: Row[] = []
  const inline = createStringReader()
  let row: Row = { cells: [], line: 0 }
  let cell: Attributes = {}
  let column = -1
  let value = ''
  scan(archive, path, {
    open(name, attributes) {
      if (name === 'row') {
        row = { cells: [], line: Number(attributes.r ?? row.line + 1) }
        column = -1
      } else if (name === 'c') {
        cell = attributes
        column = cell.r ? parseColumn(cell.r) : column + 1
        value = ''
      } else inline.open(name, attributes)
    },
    close(name, text) {
      if (name === 'v') value = text
      else if (name === 'row' && row.cells.length > 0)
        rows.push({ cells: row.cells.slice(), line: row.line })
      else if (name !== 'c') inline.close(name, text)
      else {
        const shown = inline.take() || showValue(value, cell, lookups)
        if (isBlank(shown)) return
        count(Math.max(0, column + 1 - row.cells.length))
        while (row.cells.length < column) row.cells.push('')
        row.cells[column] = shown
      }
    },
  })
  return rows
}
