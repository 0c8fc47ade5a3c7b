import { ANSWER_NAMES, ROW_NAMES } from '../fields/names.ts'
import type { Reading } from '../fields/reading.ts'
import { columnsOf, readObject } from '../fields/values.ts'
import type { JsonObject } from '../json/records.ts'
import { nestClaim } from '../table/table.ts'
import type { Content, Dialect } from './dialect.ts'

/** Claimgate's own example, or a row of a table saved as JSON. */
export const native: Dialect = {
  matches: () => true,
  open: (reading) => (record, where) => readNative(record, where, reading),
}

export function readNative(record: JsonObject, where: string, reading: Reading): Content {
  const prefix = `${where}: `
  const fields = readObject(record, ANSWER_NAMES, prefix, reading)
  if (fields.claims !== undefined || fields.errors !== undefined) return { fields, isWhole: true }
  const columns = columnsOf(record, ROW_NAMES, prefix, reading)
  const claim = columns.find(({ field }) => field === 'claim')
  const isLabelled = columns.some(({ field }) => field === 'label')
  const isRow = claim && (claim.match !== 'alias' || (isLabelled && fields.response === undefined))
  if (!isRow) return { fields, isWhole: true }
  const row = readObject(record, ROW_NAMES, prefix, reading)
  return { fields: nestClaim(row, false, where), isWhole: false }
}
