import type { Reading } from '../fields/reading.ts'
import type { Piece } from '../gather.ts'
import type { JsonObject } from '../json/records.ts'

export type Content = Pick<Piece, 'fields' | 'isWhole'>
export type RecordReader = (record: JsonObject, where: string) => Content | Promise<Content>

/** One tool's way of writing an example as a JSON object. */
export interface Dialect {
  matches: (record: JsonObject) => boolean
  /** Called once for a file, when its first such record is met. */
  open: (reading: Reading) => RecordReader
}
