import { ANSWER_NAMES, type Column, ROW_NAMES } from '../fields/names.ts'
import { noticeUnused, type Reading } from '../fields/reading.ts'
import { columnsOf, readFields, readObject } from '../fields/values.ts'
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
  const keys = Object.keys(record)
  const columns = columnsOf(record, ANSWER_NAMES, prefix, reading)
  if (fields.claims !== undefined || fields.errors !== undefined) {
    noticeUnused(keys, columns, reading)
    return { fields, isWhole: true }
  }
  const all = columnsOf(record, ROW_NAMES, prefix, reading)
  const claim = all.find(({ field }) => field === 'claim')
  const isLabelled = all.some(({ field }) => field === 'label')
  const isRow = claim && (claim.match !== 'alias' || (isLabelled && fields.response === undefined))
  if (isRow) {
    noticeUnused(keys, all, reading)
    const row = readObject(record, ROW_NAMES, prefix, reading)
    return { fields: nestClaim(row, false, where), isWhole: false }
  }
  const ofWhole = all.flatMap((column) => wholeAnswerColumn(column, reading))
  noticeUnused(keys, [...columns, ...ofWhole], reading)
  if (ofWhole.length === 0 || fields.response === undefined) return { fields, isWhole: true }
  const labels = readFields(ofWhole, Object.values(record), prefix, reading)
  return { fields: nestClaim({ ...fields, ...labels }, true, where), isWhole: true }
}

/**
 * A label beside a whole answer is that answer's, as in a table. A score is read only when asked
 * for: in an export it is a grader's, which traffic does not have.
 */
function wholeAnswerColumn(column: Column, { options }: Reading): Column[] {
  const { field, match } = column
  if (/^(scores?|errorTypes)\b/.test(field)) return match === 'flag' ? [column] : []
  if ((field !== 'label' && field !== 'judge') || options.ignoresLabels) return []
  return [match === 'flag' ? column : { ...column, match: 'loose' }]
}
