import { InputError } from '../../errors.ts'
import type { Bytes } from '../decode.ts'
import type { Reading } from '../fields/reading.ts'
import { MEGABYTE } from '../packed/archive.ts'
import { type NamedRows, readWorkbook } from '../packed/workbook.ts'
import { collectBytes } from '../peek.ts'
import { HEADER_ROWS, headerScore } from './header.ts'
import type { Row, Sheet } from './row.ts'

export async function readSheets(bytes: Bytes, name: string): Promise<NamedRows[]> {
  const tooLarge = `${name}: a workbook may be 32 MB. Save it as CSV, which has no limit.`
  return readWorkbook(await collectBytes(bytes, 32 * MEGABYTE, tooLarge), name)
}

export async function openWorkbook(bytes: Bytes, reading: Reading): Promise<Sheet> {
  const { name } = reading
  const { title, rows } = chooseSheet(await readSheets(bytes, name), reading)
  async function* each(): AsyncGenerator<Row> {
    yield* rows
  }
  return { whereIs: (line) => `${name}, sheet "${title}", row ${line}`, rows: each() }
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
