import type { Example } from '../core/example.ts'
import { InputError } from '../errors.ts'
import type { Bytes } from './decode.ts'
import { createRecordReader } from './dialects/dialects.ts'
import { labelStudioFlat } from './dialects/label-studio.ts'
import { createGroupWatch, finishExample } from './fields/example.ts'
import { type Reading, startReading } from './fields/reading.ts'
import { gather, type Piece } from './gather.ts'
import { requireChosen } from './json/chosen.ts'
import type { RecordText } from './json/lines.ts'
import { type JsonObject, parseLeniently, parseRecord, splitRecords } from './json/records.ts'
import type { ReadOptions } from './options.ts'
import { openText, sniffBytes } from './sniff.ts'
import type { Row, Sheet } from './table/row.ts'
import { openTable, readRow } from './table/table.ts'

/**
 * Reads examples from bytes in any supported format, which is found from the content. `name` opens
 * each error message. JSON needs only web APIs; the readers of tables load when one is met.
 */
export async function* readExampleStream(
  bytes: Bytes,
  name: string,
  options: ReadOptions = {},
): AsyncGenerator<Example> {
  const reading = startReading(name, options)
  const watchGroup = createGroupWatch(reading)
  let [blanks, firstBlank] = [0, '']
  for await (const { fields, where } of gather(readPieces(bytes, reading))) {
    if (fields.isBlank && fields.response === undefined && fields.claims === undefined) {
      if (blanks++ === 0) firstBlank = where
      continue
    }
    const example = finishExample(fields, where, reading)
    watchGroup(example)
    yield example
  }
  if (blanks > 0)
    options.onNotice?.(`${firstBlank}: left out, as it holds no answer (${blanks} in all).`)
}

async function* readPieces(source: Bytes, reading: Reading): AsyncGenerator<Piece> {
  const { name, options } = reading
  const { kind, bytes } = await sniffBytes(source, name, options)
  if (kind === 'pdf') {
    throw new InputError(`${name}: this is a PDF, not a file of examples. Use JSON Lines or CSV.`)
  }
  if (kind === 'parquet') {
    const { readParquet } = await import('#parquet')
    return yield* recordPieces(await requireChosen(readParquet(bytes, name), reading), reading)
  }
  if (kind === 'zip') {
    const { openWorkbook } = await import('./table/xlsx.ts')
    return yield* tablePieces(await openWorkbook(bytes, reading), reading)
  }
  const { format, head, text } = await openText(bytes, name, options)
  if (format === 'csv') {
    const { openCsv } = await import('./table/csv.ts')
    return yield* tablePieces(openCsv(head, text, reading), reading)
  }
  yield* recordPieces(await requireChosen(splitRecords(format, text, name), reading), reading)
}

export async function* recordPieces(
  entries: AsyncIterable<RecordText>,
  reading: Reading,
): AsyncGenerator<Piece<undefined>> {
  const { name } = reading
  const read = createRecordReader(reading)
  for await (const entry of entries) {
    const where = `${name}, line ${entry.line}`
    yield { where, origin: undefined, ...(await read(parseRecord(entry, name), where)) }
  }
}

async function* tablePieces(sheet: Sheet, reading: Reading): AsyncGenerator<Piece> {
  const table = await openTable(sheet, reading)
  if (!table) return
  const { cells: headers } = table.header
  const isExport = labelStudioFlat.matches(Object.fromEntries(headers.map((key) => [key, ''])))
  const readExport = labelStudioFlat.open(table.reading)
  for await (const row of table.rows) {
    if (!isExport) yield readRow(row, table)
    else {
      const where = table.whereIs(row.line)
      yield { where, origin: row, ...(await readExport(asRecord(headers, row, where), where)) }
    }
  }
}

/** A row of Label Studio's CSV export, which writes its marks as JSON in a cell. */
function asRecord(headers: readonly string[], { cells }: Row, where: string): JsonObject {
  const values = cells.map((cell) =>
    /^(\[\{"|\{"choices")/.test(cell) ? parseLeniently(cell, () => where) : cell || null,
  )
  return Object.fromEntries(headers.map((header, index) => [header, values[index]]))
}
