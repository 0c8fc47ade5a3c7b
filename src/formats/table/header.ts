import { InputError } from '../../errors.ts'
import { type Column, candidateColumns, ROW_NAMES, settleColumns } from '../fields/names.ts'
import { isMissing, isNumber, provenMarks } from '../fields/numbers.ts'
import { listHeaders, noticeAliases, noticeUnused, type Reading } from '../fields/reading.ts'
import { locateColumn } from '../fields/texts.ts'
import { isBlank, type Row, type Sheet } from './row.ts'

/** How far down a title and notes may push the header. */
export const HEADER_ROWS = 30
const TEXT_FIELDS = ['claim', 'response', 'claims', 'messages']
const COUNTER =
  /^(|#|no\.?|nr\.?|unnamed.*)$|(\b|_)(id|index|idx|no|num|number|row|line|position)$/i

export interface Header extends Row {
  columns: Column[]
}

/** How much a row looks like a header: the number of fields that it names. */
export function headerScore(cells: readonly string[], reading: Reading): number {
  const columns = candidateColumns(cells, ROW_NAMES, reading.chosen)
  return columns.filter(({ header, match }) => match !== 'flag' || !isBlank(header)).length
}

/** Finds the header among the first rows, and settles what each column holds. */
export function readHeader(sample: readonly Row[], sheet: Sheet, reading: Reading): Header {
  const scores = sample.slice(0, HEADER_ROWS).map(({ cells }) => headerScore(cells, reading))
  const position = scores.indexOf(Math.max(...scores))
  const { cells, line } = sample[position]
  const where = sheet.whereIs(line)
  const body = sample.slice(position + 1)
  const named = settleColumns(candidateColumns(cells, ROW_NAMES, reading.chosen), where)
  requireColumns(named, cells, body, where, reading)
  requireAnswerIds(named, body, where)
  requireClaims(named, body, where)
  noticeAliases(named, reading)
  const columns = [...named, ...unnamedScores(cells, named, body, reading)]
  noticeUnused(cells, columns, reading)
  return { cells, line, columns }
}

/** A file that proves no mark has decimal commas if semicolons part its cells. */
export function decimalMarkOf(header: Header, body: Row[], sheet: Sheet): Reading['decimal'] {
  const numeric = header.columns.filter(({ field }) => field.includes(':'))
  const cells = body.flatMap((row) => numeric.map(({ index }) => row.cells[index] ?? ''))
  const marks = provenMarks(cells)
  if (marks.length > 0) return marks.length > 1 ? 'mixed' : marks[0]
  return sheet.delimiter === ';' && cells.some((cell) => /\d,\d/.test(cell)) ? 'comma' : undefined
}

function requireColumns(
  columns: Column[],
  cells: string[],
  body: Row[],
  where: string,
  reading: Reading,
): void {
  const has = (wanted: string): boolean => columns.some(({ field }) => field === wanted)
  const isFound = (column: Column): boolean =>
    !column.steps || body.some((row) => locateColumn(column, row.cells).length > 0)
  for (const [field, header] of reading.chosen) {
    if (header === '' || columns.some((each) => each.field === field && isFound(each))) continue
    throw new InputError(
      (option) =>
        `${where}: ${option('column')} ${field}=${header} names none of the columns ${listHeaders(cells)}.`,
    )
  }
  if (TEXT_FIELDS.some(has)) return
  throw new InputError(
    (option) =>
      `${where}: none of the columns ${listHeaders(cells)} is a claim or a response. Name one with ` +
      `${option('column', 'claim=HEADER')} or ${option('column', 'response=HEADER')}, or the separator with ${option('delimiter')}.`,
  )
}

function cellsOf(field: string, columns: Column[], body: Row[]): string[] | undefined {
  const index = columns.find((column) => column.field === field)?.index
  return index === undefined ? undefined : body.map(({ cells }) => cells[index]?.trim() ?? '')
}

/** An id that numbers the claims would turn each claim into an answer of its own. */
function requireAnswerIds(columns: Column[], body: Row[], where: string): void {
  const id = columns.find(({ field }) => field === 'id')
  const ids = cellsOf('id', columns, body)
  const claims = cellsOf('claim', columns, body)
  const responses = cellsOf('response', columns, body)
  if (!id || id.match === 'flag' || !ids || !claims || !responses) return
  const isShared = responses.some(
    (text, at) => text !== '' && text === responses[at - 1] && claims[at] !== claims[at - 1],
  )
  if (!isShared || ids.includes('') || new Set(ids).size < ids.length) return
  throw new InputError(
    (option) =>
      `${where}: "${id.header}" differs on rows that share a response, so it may number claims and ` +
      `not answers. Pass ${option('column', 'id=')} to join rows by their text, or ${option('column')} "id=${id.header}".`,
  )
}

/** Without its claim column, a table of claims would pass for one of whole answers. */
function requireClaims(columns: Column[], body: Row[], where: string): void {
  const has = (...fields: string[]): boolean => columns.some(({ field }) => fields.includes(field))
  if (!columns.some(({ field, match }) => field === 'label' && match !== 'loose')) return
  if (has('claim', 'claims', 'span', 'start')) return
  const [ids, prompts, responses] = ['id', 'prompt', 'response'].map((field) =>
    cellsOf(field, columns, body),
  )
  const keys = ids ?? responses?.map((response, at) => response + (prompts?.[at] ?? '')) ?? []
  const repeats = keys.filter((key, at) => key !== '' && key === keys[at - 1]).length
  if (repeats <= (ids ? 0 : keys.length / 4)) return
  throw new InputError(
    (option) =>
      `${where}: rows share an answer, but no column holds their claims. ` +
      `Name it with ${option('column', 'claim=HEADER')}.`,
  )
}

/** A column of numbers that differ between the claims of one answer is a score. */
function unnamedScores(cells: string[], named: Column[], body: Row[], reading: Reading): Column[] {
  const keys = ['id', 'response', 'prompt'].map((key) => cellsOf(key, named, body)).find(Boolean)
  if (!keys || !cellsOf('claim', named, body)) return []
  return cells.flatMap((cell, index): Column[] => {
    const header = cell.trim()
    const field = `score:${header.toLowerCase()}`
    const isTaken = named.some((column) => column.index === index || column.field === field)
    if (isTaken || COUNTER.test(header) || reading.chosen.has(field)) return []
    const values = body.map((row) => row.cells[index] ?? '')
    const varies = values.some(
      (value, at) => at > 0 && ['', keys[at - 1]].includes(keys[at]) && value !== values[at - 1],
    )
    if (!varies || !values.every((value) => isNumber(value) || isMissing(value))) return []
    reading.notice(
      (option) => `read "${header}" as a score. ${option('column')} "${field}=" leaves it out.`,
    )
    return [{ field, header, index, match: 'alias' }]
  })
}
