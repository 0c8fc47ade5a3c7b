import { applyEdits, modify } from 'jsonc-parser'
import type { Example } from '../../calibration/example.ts'
import { brief, type Verdict } from '../../gate/verdict.ts'
import { isNative } from '../dialects/dialects.ts'
import { ANSWER_NAMES } from '../fields/names.ts'
import type { Reading } from '../fields/reading.ts'
import { columnsOf } from '../fields/values.ts'
import type { JsonObject } from '../json/records.ts'
import { filteredExample } from './kept.ts'

/** A JSON object, and the text that it was parsed from. */
export interface SourceRecord {
  record: JsonObject
  text: string
}

const LONG_INTEGER = /[:,[]\s*-?\d{16,}\s*[,}\]]/

/** The record with `changes` made to its keys. An undefined value removes one. */
export function rewriteRecord({ record, text }: SourceRecord, changes: JsonObject): string {
  if (!LONG_INTEGER.test(text)) return JSON.stringify({ ...record, ...changes })
  // Parsing has rounded such a number, so the source is edited in place.
  return Object.entries(changes).reduce(
    (edited, [key, value]) => applyEdits(edited, modify(edited, [key], value, {})),
    text,
  )
}

export function writeExample(example: Example, verdict: Verdict): string {
  return JSON.stringify({ ...filteredExample(example, verdict), claimgate: brief(verdict) })
}

/** Keeps the user's own keys. Another tool's export quotes its text all over, so it is converted. */
export function writeRecord(
  source: SourceRecord,
  example: Example,
  verdict: Verdict,
  reading: Reading,
): string {
  if (!isNative(source.record)) return writeExample(example, verdict)
  const columns = columnsOf(source.record, ANSWER_NAMES, `${reading.name}: `, reading)
  const keys = Object.keys(source.record)
  const keyOf = (wanted: string): string =>
    keys[columns.find(({ field }) => field === wanted)?.index ?? -1] ?? wanted
  return rewriteRecord(source, {
    [keyOf('response')]: verdict.text,
    [keyOf('claims')]: example.claims && filteredExample(example, verdict).claims,
    [keyOf('errors')]: undefined,
    [keyOf('samples')]: undefined,
    claimgate: brief(verdict),
  })
}
