import { CsvError, parse } from 'csv-parse'
import { InputError } from '../../errors.ts'
import { countLines } from '../decode.ts'
import type { Reading } from '../fields/reading.ts'
import { RECORD_LIMIT, tooLong } from '../json/lines.ts'
import { HEADER_ROWS, headerScore } from './header.ts'
import { isBlank, type Row, type Sheet } from './row.ts'
import { unguarded } from './write.ts'

const DELIMITERS = [',', ';', '\t', '|']
const UNCLOSED = 'a quote opens a cell and is not closed. Inside a cell, write a quote as "".'

interface Dialect {
  delimiter: string
  /** Whether a space follows each delimiter, as when a file is typed by hand. */
  ltrim: boolean
}

/** `head` is the start of `text`, whose line breaks are all LF. */
export function openCsv(head: string, text: AsyncIterable<string>, reading: Reading): Sheet {
  const dialect = findDialect(head, reading)
  const whereIs = (line: number): string => `${reading.name}, line ${line}`
  return { whereIs, delimiter: dialect.delimiter, rows: readRows(text, dialect, whereIs) }
}

/** The delimiter is the one that makes the best header, or else the most cells. */
function findDialect(head: string, reading: Reading): Dialect {
  const { delimiter: flag, format } = reading.options
  const named = flag?.replace(/^(tab|\\t)$/i, '\t') ?? (format === 'tsv' ? '\t' : undefined)
  const declared = named ?? /^"?sep=(.)"?\n/i.exec(head)?.[1]
  const lines = head.split('\n').filter((line) => !isBlank(line))
  const trials = (declared ? [declared] : DELIMITERS).flatMap((delimiter) =>
    lines.slice(0, HEADER_ROWS).map((line) => {
      const cells = line.split(delimiter, 1000)
      return { delimiter, cells, score: headerScore(cells, reading) }
    }),
  )
  const best = trials.sort((a, b) => b.score - a.score || b.cells.length - a.cells.length).at(0)
  if (!best) return { delimiter: declared ?? ',', ltrim: false }
  const ltrim = best.cells.length > 1 && best.cells.slice(1).every((cell) => cell.startsWith(' '))
  return { delimiter: best.delimiter, ltrim }
}

async function* readRows(
  text: AsyncIterable<string>,
  dialect: Dialect,
  whereIs: Sheet['whereIs'],
): AsyncGenerator<Row> {
  const parsed: { record: string[]; raw: string }[] = []
  const parser = parse({
    ...dialect,
    raw: true,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    max_record_size: RECORD_LIMIT,
  })
  // Rows are taken as they are pushed: a stream that fails would drop those it still held.
  parser.push = (entry): boolean => entry === null || parsed.push(entry) > 0
  parser.on('error', () => undefined)
  let line = 1
  function* drain(failure: unknown): Generator<Row> {
    for (const { record: cells, raw } of parsed.splice(0)) {
      if (cells.some((cell) => swallowedRows(cell, raw))) {
        throw new InputError(`${whereIs(line)}: ${UNCLOSED}`)
      }
      if (!cells.every(isBlank)) yield { cells: cells.map(unguarded), line }
      line += 1 + cells.reduce((sum, cell) => sum + countLines(cell), 0)
    }
    if (failure) throw explain(failure, whereIs(line))
  }
  for await (const piece of text) {
    yield* drain(await new Promise((done) => parser.write(piece, done)))
  }
  yield* drain(await new Promise((done) => parser.end(done)))
}

/** Stray quotes are forgiven, as in `5" nails`, unless one runs on into the rows below. */
function swallowedRows(cell: string, raw: string): boolean {
  return cell.startsWith('"') && cell.includes('\n') && !raw.includes('"""')
}

function explain(failure: unknown, where: string): unknown {
  if (!(failure instanceof CsvError)) return failure
  return failure.code === 'CSV_MAX_RECORD_SIZE'
    ? tooLong(where)
    : new InputError(`${where}: ${UNCLOSED}`)
}
