import { InputError } from '../../errors.ts'
import { plainName } from '../fields/names.ts'
import type { Reading } from '../fields/reading.ts'
import { readFields, takeClaim } from '../fields/values.ts'
import type { Piece } from '../gather.ts'
import type { JsonObject } from '../json/records.ts'
import { peek } from '../peek.ts'
import { decimalMarkOf, type Header, readHeader } from './header.ts'
import { isBlank, type Row, type Sheet } from './row.ts'

const SAMPLE_ROWS = 500

export interface Table extends Sheet {
  header: Header
  /** The file's reading, with the decimal mark that its cells show. */
  reading: Reading
}

/** Finds the header, and leaves in `rows` only what lies under it. Undefined for an empty file. */
export async function openTable(sheet: Sheet, reading: Reading): Promise<Table | undefined> {
  const { head, all } = await peek(sheet.rows, SAMPLE_ROWS, () => 1)
  if (head.length === 0) return undefined
  const header = readHeader(head, sheet, reading)
  const isBody = ({ cells, line }: Row): boolean =>
    line > header.line &&
    !header.columns.every(
      ({ index, header }) => plainName(cells[index]?.slice(0, 200) ?? '') === plainName(header),
    )
  async function* body(): AsyncGenerator<Row> {
    for await (const row of all) if (isBody(row)) yield row
  }
  const decimal = reading.decimal ?? decimalMarkOf(header, head.filter(isBody), sheet)
  return { ...sheet, header, rows: body(), reading: { ...reading, decimal } }
}

/** What one row says: one claim of an answer if there is a claim column, or else a whole answer. */
export function readRow(row: Row, { header, whereIs, delimiter, reading }: Table): Piece<Row> {
  const where = whereIs(row.line)
  // A cell past the header means that the cells before it have moved too.
  if (delimiter && !row.cells.slice(header.cells.length).every(isBlank)) {
    throw new InputError(
      `${where}: ${row.cells.length} cells under a header of ${header.cells.length}. ` +
        `Put quotes around text that holds ${JSON.stringify(delimiter)}.`,
    )
  }
  const values = row.cells.map((cell) => (isBlank(cell) ? undefined : cell))
  const fields = readFields(header.columns, values, `${where}: `, reading)
  const isWhole = header.columns.every(({ field }) => !['claim', 'span', 'start'].includes(field))
  return { where, fields: nestClaim(fields, isWhole, where), isWhole, origin: row }
}

/** Moves a flat record's claim into `claims`. With no claim column, a label is the response's. */
export function nestClaim(fields: JsonObject, isWhole: boolean, where: string): JsonObject {
  const { claim, answer } = takeClaim(fields)
  if (Object.keys(claim).length === 0 || answer.claims !== undefined) return answer
  if (typeof claim.text === 'string') {
    return { ...answer, claims: [{ ...claim, text: claim.text.trim() }] }
  }
  const { response } = answer
  // A label on no answer has nothing to speak of.
  if (isWhole && (answer.isBlank || answer.response === '')) return answer
  if (!(isWhole || claim.span) || typeof response !== 'string') {
    throw new InputError(`${where}: a label, span or score, but no claim. Fill it in, or clear it.`)
  }
  const span = claim.span ?? [0, response.length]
  const text = Array.isArray(span) ? response.slice(span[0], span[1]) : response
  return { ...answer, claims: [{ ...claim, text, span }] }
}
