import { InputError } from '../../errors.ts'
import { splitRecords } from '../../formats/json/records.ts'
import { openText } from '../../formats/sniff.ts'
import type { Upload } from './upload.ts'

const LIST_FIELDS = ['examples', 'items', 'data', 'records', 'rows', 'inputs', 'answers']
const NAME = 'The batch'

/** The text of each item. It is not checked here, so that a bad one fails alone, on a worker. */
export async function* itemsOf(upload: Upload, encoding?: string): AsyncGenerator<string> {
  const { bytes, document, fields, isEmpty } = upload
  const list = [document, ...LIST_FIELDS.map((field) => fields[field])].find(Array.isArray)
  if (list) {
    for (const item of list) yield textOf(item)
    return
  }
  if (isEmpty) return
  const { format, text } = await openText(bytes, NAME, { encoding })
  // A first line that is not JSON looks like a table's header, and is one bad item.
  let isTable = format === 'csv'
  for await (const record of splitRecords(format === 'json' ? 'json' : 'jsonl', text, NAME)) {
    isTable &&= !record.text.trimStart().startsWith('{')
    yield record.text
  }
  if (isTable) {
    throw new InputError(
      `${NAME} is a table. Send JSON Lines or a JSON list, or use "claimgate filter" on the file.`,
    )
  }
}

function textOf(item: unknown): string {
  try {
    return JSON.stringify(item)
  } catch {
    throw new InputError(`${NAME}: an item is nested too deep. Flatten it.`)
  }
}
