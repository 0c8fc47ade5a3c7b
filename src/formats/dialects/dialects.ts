import type { Reading } from '../fields/reading.ts'
import type { JsonObject } from '../json/records.ts'
import type { Dialect, RecordReader } from './dialect.ts'
import { labelStudio, labelStudioFlat } from './label-studio.ts'
import { native } from './native.ts'
import { prodigy } from './prodigy.ts'
import { conformalFactuality, conformalSafety } from './published.ts'
import { ragtruth } from './ragtruth.ts'

const FOREIGN = [
  labelStudio,
  labelStudioFlat,
  prodigy,
  ragtruth,
  conformalFactuality,
  conformalSafety,
]

export function isNative(record: JsonObject): boolean {
  return !FOREIGN.some(({ matches }) => matches(record))
}

/** Reads each record in the first dialect that it matches. */
export function createRecordReader(reading: Reading): RecordReader {
  const readers = new Map<Dialect, RecordReader>()
  return (record, where) => {
    const dialect = FOREIGN.find(({ matches }) => matches(record)) ?? native
    const read = readers.get(dialect) ?? dialect.open(reading)
    readers.set(dialect, read)
    return read(record, where)
  }
}
