import { InputError } from '../../errors.ts'
import { candidateColumns, plainName, ROW_NAMES } from '../fields/names.ts'
import { listHeaders, type Reading } from '../fields/reading.ts'
import { locateColumn } from '../fields/texts.ts'
import { prepend } from '../peek.ts'
import type { RecordText } from './lines.ts'
import { follow } from './paths.ts'
import { isObject, type JsonObject, parseRecord } from './records.ts'

/** In characters. A record may leave out a key, so one that is named is looked for this far. */
const SAMPLE = 4 * 1024 * 1024

/** The objects whose keys can be named: the record, its claims, and a Label Studio task's data. */
function listHolders(record: JsonObject): JsonObject[] {
  const claims = Object.keys(record).filter((key) => plainName(key) === 'claims')
  const inner = [record.data, ...claims.flatMap((key) => record[key])]
  const controls = follow(record, ['annotations', 'result', 'from_name'])
  const named = Object.fromEntries(controls.map(({ value }) => [String(value), null]))
  return [record, ...inner.filter(isObject), named]
}

function findChosen(record: JsonObject, { chosen }: Reading): string[] {
  return listHolders(record).flatMap((holder) =>
    candidateColumns(Object.keys(holder), ROW_NAMES, chosen)
      .filter((column) => column.match === 'flag')
      .filter((column) => locateColumn(column, Object.values(holder)).length > 0)
      .map(({ field }) => field),
  )
}

function parseIfSound(entry: RecordText): JsonObject | undefined {
  try {
    return parseRecord(entry, '')
  } catch {
    // Its error comes when its turn does.
    return undefined
  }
}

/** Refuses a `column` that names no key, as a table's header does. The result yields every record. */
export async function requireChosen(
  entries: AsyncIterable<RecordText>,
  reading: Reading,
): Promise<AsyncIterable<RecordText>> {
  const missing = new Map([...reading.chosen].filter(([, header]) => header !== ''))
  const iterator = entries[Symbol.asyncIterator]()
  const head: RecordText[] = []
  let first: JsonObject | undefined
  for (let length = 0; missing.size > 0 && length < SAMPLE; ) {
    const { done, value: entry } = await iterator.next()
    if (done) break
    head.push(entry)
    length += entry.text.length
    const record = parseIfSound(entry)
    first ??= record
    for (const field of record ? findChosen(record, reading) : []) missing.delete(field)
  }
  if (!first || missing.size === 0) return prepend(head, iterator)
  await iterator.return?.()
  const [[field, header]] = missing
  const keys = Object.entries(first).flatMap(([key, value]) =>
    isObject(value) ? Object.keys(value).map((inner) => `${key}.${inner}`) : [key],
  )
  throw new InputError(
    (option) =>
      `${reading.name}: ${option('column')} ${field}=${header} names none of the keys ${listHeaders(keys)}.`,
  )
}
