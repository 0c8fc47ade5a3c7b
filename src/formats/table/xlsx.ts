import readWorkbook from 'read-excel-file/universal'
import { InputError, LimitError } from '../../errors.ts'
import { joinBytes } from '../../protocols/body.ts'
import type { Bytes } from '../decode.ts'
import type { Reading } from '../fields/reading.ts'
import { HEADER_ROWS, headerScore } from './header.ts'
import { isBlank, type Row, type Sheet } from './row.ts'

/** A workbook is a zip archive, which cannot be read as it streams in. */
const SIZE_LIMIT = 32 * 1024 * 1024

interface NamedRows {
  title: string
  rows: Row[]
}

export async function openWorkbook(bytes: Bytes, reading: Reading): Promise<Sheet> {
  const { name } = reading
  const { title, rows } = chooseSheet(await readSheets(await collect(bytes, name), name), reading)
  async function* each(): AsyncGenerator<Row> {
    yield* rows
  }
  return { whereIs: (line) => `${name}, sheet "${title}", row ${line}`, rows: each() }
}

async function collect(bytes: Bytes, name: string): Promise<ArrayBuffer> {
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of bytes) {
    size += chunk.length
    if (size > SIZE_LIMIT) {
      throw new LimitError(`${name}: a workbook may be 32 MB. Save it as CSV, which has no limit.`)
    }
    chunks.push(chunk)
  }
  return joinBytes(chunks).buffer
}

async function readSheets(archive: ArrayBuffer, name: string): Promise<NamedRows[]> {
  const sheets = await readWorkbook(archive, { trim: false }).catch((cause) => {
    throw new InputError(`${name}: not a workbook that can be read. Save it as .xlsx or CSV.`, {
      cause,
    })
  })
  return sheets.map(({ sheet, data }) => ({
    title: sheet,
    rows: data
      .map((cells, index) => ({ cells: cells.map(cellText), line: index + 1 }))
      .filter(({ cells }) => !cells.every(isBlank)),
  }))
}

function cellText(cell: unknown): string {
  if (cell instanceof Date) return cell.toJSON()?.replace('T00:00:00.000Z', '') ?? ''
  return String(cell ?? '').replace(/\r\n?/g, '\n')
}

function chooseSheet(sheets: NamedRows[], reading: Reading): NamedRows {
  const { sheet: wanted } = reading.options
  const score = ({ rows }: NamedRows): number =>
    Math.max(0, ...rows.slice(0, HEADER_ROWS).map(({ cells }) => headerScore(cells, reading)))
  const titles = (some: NamedRows[]): string => some.map(({ title }) => `"${title}"`).join(', ')
  if (wanted !== undefined) {
    const named = sheets.find(({ title }) => title.toLowerCase() === wanted.toLowerCase())
    const sheet = named ?? sheets[Number(wanted) - 1]
    if (sheet) return sheet
    throw new InputError(
      (option) => `${reading.name}: ${option('sheet')} ${wanted} is none of ${titles(sheets)}.`,
    )
  }
  const likely = sheets.filter((sheet) => score(sheet) > 1)
  if (likely.length > 1) {
    throw new InputError(
      (option) =>
        `${reading.name}: the sheets ${titles(likely)} could all hold the examples. ` +
        `Choose one with ${option('sheet')}.`,
    )
  }
  const filled = sheets.filter(({ rows }) => rows.length > 0)
  return filled.sort((a, b) => score(b) - score(a))[0] ?? { title: '', rows: [] }
}
