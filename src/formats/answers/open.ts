import { joinBytes } from '../../protocols/body.ts'
import { type Bytes, isUtf8 } from '../decode.ts'
import { createRecordReader } from '../dialects/dialects.ts'
import { type Reading, startReading } from '../fields/reading.ts'
import { gather, type Piece } from '../gather.ts'
import { requireChosen } from '../json/chosen.ts'
import type { RecordText } from '../json/lines.ts'
import { type JsonObject, parseRecord, splitRecords } from '../json/records.ts'
import type { ReadOptions } from '../options.ts'
import { lengthOf, peek } from '../peek.ts'
import type { DocumentFormat } from '../reports/document.ts'
import type { OfficeFormat } from '../reports/office.ts'
import { collectFile, looksLikeHtml, readDocument, repeatBytes } from '../reports/read.ts'
import { findExtension, looksLikeJson, openText, sniffBytes } from '../sniff.ts'
import { recordPieces } from '../stream.ts'
import { headerScore } from '../table/header.ts'
import type { Row, Sheet } from '../table/row.ts'
import { openTable, readRow } from '../table/table.ts'
import type { TableLayout } from './rows.ts'

/** One thing to filter. It is plain data, and parsed no further than it takes to find its end. */
export type Item =
  | { kind: 'document'; format: DocumentFormat; text: string }
  | { kind: 'file'; format: OfficeFormat; bytes: Uint8Array }
  | ({ kind: 'record' } & RecordText)
  | { kind: 'gathered'; where: string; fields: JsonObject; rows?: string[][] }

/** What is the same for all the items of one file. */
export interface Layout {
  name: string
  format: DocumentFormat | OfficeFormat | 'json' | 'jsonl' | 'csv'
  table?: TableLayout
  /** Whether the table came from a spreadsheet that needs a byte-order mark to read UTF-8. */
  isMarked?: boolean
}

export interface Opened {
  layout: Layout
  items: AsyncIterable<Item> | Item[]
}

export type InputOptions = ReadOptions & { document?: DocumentFormat }

const SAMPLE = 65_536
const DOCUMENTS: Record<string, DocumentFormat> = {
  '.md': 'markdown',
  '.markdown': 'markdown',
  '.html': 'html',
  '.htm': 'html',
}
const ANSWERS = ['.jsonl', '.ndjson', '.json', '.csv', '.tsv', '.xlsx', '.parquet']

/** Those of the files that are looked at in a folder. */
export const EXTENSIONS = [...Object.keys(DOCUMENTS), '.txt', '.docx', '.pdf', ...ANSWERS]

/** Opens a report or a file of answers, by its name's ending or else by its content. */
export async function openInput(
  source: Bytes,
  name: string,
  options: InputOptions,
): Promise<Opened> {
  const reading = startReading(name, { ...options, ignoresLabels: true })
  const { kind, bytes } = await sniffBytes(source, name)
  const openFile = (format: OfficeFormat, whole: Uint8Array): Opened => ({
    layout: { name, format },
    items: [{ kind: 'file', format, bytes: whole }],
  })
  if (kind === 'pdf') return openFile('pdf', await collectFile(bytes, name))
  if (kind === 'parquet') {
    const { readParquet } = await import('../packed/parquet.ts')
    return openRecords('jsonl', readParquet(bytes, name), reading)
  }
  if (kind === 'zip') {
    const whole = await collectFile(bytes, name)
    const { isWordFile } = await import('../word/package.ts')
    if (isWordFile(whole, name)) return openFile('docx', whole)
    const { openWorkbook } = await import('../table/xlsx.ts')
    return openRows(await openWorkbook(repeatBytes(whole), reading), reading, true)
  }
  const { head, all } = await peek(bytes, SAMPLE, lengthOf)
  const sample = joinBytes(head)
  const document = options.document ?? documentFormat(sample, reading)
  if (document) {
    const text = await readDocument(all, name, options)
    return {
      layout: { name, format: document },
      items: [{ kind: 'document', format: document, text }],
    }
  }
  const opened = await openText(all, name, options)
  if (opened.format !== 'csv')
    return openRecords(opened.format, splitRecords(opened.format, opened.text, name), reading)
  const { openCsv } = await import('../table/csv.ts')
  const isMarked = sample[0] === 0xef || !isUtf8(sample)
  return openRows(openCsv(opened.head, opened.text, reading), reading, isMarked)
}

function documentFormat(sample: Uint8Array, reading: Reading): DocumentFormat | undefined {
  const extension = findExtension(reading.name)
  if (reading.options.format || ANSWERS.includes(extension)) return undefined
  if (extension in DOCUMENTS) return DOCUMENTS[extension]
  // Only ASCII decides here, so without its zero bytes UTF-16 reads as well as any encoding.
  const head = new TextDecoder().decode(sample.filter((byte) => byte > 0 && byte < 0x80))
  if (looksLikeJson(head)) return undefined
  if (looksLikeHtml(head)) return 'html'
  const [first] = head.trimStart().split(/[\r\n]/, 1)
  const isHeader = (mark: string): boolean => headerScore(first.split(mark, 1000), reading) > 1
  return /^sep=.$/.test(first) || [',', ';', '\t'].some(isHeader) ? undefined : 'text'
}

async function openRecords(
  format: 'json' | 'jsonl',
  entries: AsyncIterable<RecordText>,
  reading: Reading,
): Promise<Opened> {
  const { head, all } = await peek(await requireChosen(entries, reading), 1, () => 1)
  async function* whole(): AsyncGenerator<Item> {
    for await (const { text, line } of all) yield { kind: 'record', text, line }
  }
  const hasRows = head.length > 0 && (await isClaimRow(head[0], reading))
  const items = hasRows ? gathered(recordPieces(all, reading)) : whole()
  return { layout: { name: reading.name, format }, items }
}

/** A record that cannot be read is no row. Its error comes when its turn does. */
async function isClaimRow(entry: RecordText, reading: Reading): Promise<boolean> {
  try {
    const read = createRecordReader(reading)
    return !(await read(parseRecord(entry, reading.name), reading.name)).isWhole
  } catch {
    return false
  }
}

async function openRows(sheet: Sheet, reading: Reading, isMarked: boolean): Promise<Opened> {
  const { name } = reading
  const table = await openTable(sheet, reading)
  if (!table) return { layout: { name, format: 'csv' }, items: [] }
  const { cells: headers, columns } = table.header
  const pieces = async function* (): AsyncGenerator<Piece<Row>> {
    for await (const row of table.rows) yield readRow(row, table)
  }
  const delimiter = sheet.delimiter ?? ','
  return {
    layout: { name, format: 'csv', table: { headers, columns, delimiter }, isMarked },
    items: gathered(pieces()),
  }
}

async function* gathered(pieces: AsyncIterable<Piece<Row | undefined>>): AsyncGenerator<Item> {
  for await (const { where, fields, origins } of gather(pieces)) {
    const rows = origins.flatMap((row) => (row ? [row.cells] : []))
    yield { kind: 'gathered', where, fields, ...(rows.length > 0 && { rows }) }
  }
}
