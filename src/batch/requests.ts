import { stat } from 'node:fs/promises'
import { InputError } from '../errors.ts'
import { nameOf, readBytes } from '../formats/file.ts'
import { isObject, parseRecord, splitRecords } from '../formats/json/records.ts'
import { openText } from '../formats/sniff.ts'

export interface Requests {
  /** Changes when the file does. */
  version: string
  /** The body of the request that a line of batch output answers, as JSON. */
  find(line: string): string | undefined
}

const CUSTOM_ID = /"custom_id"\s*:\s*("(?:[^"\\]|\\.)*"|\d+)/

/** Reads the input file of an OpenAI batch. Its output comes in any order, so all of it is held. */
export async function readRequests(path: string): Promise<Requests> {
  const name = nameOf(path)
  const { format, text } = await openText(readBytes(path), name, {})
  const bodies = new Map<string, Buffer>()
  for await (const entry of splitRecords(format === 'json' ? 'json' : 'jsonl', text, name)) {
    const { custom_id: id, body } = parseRecord(entry, name)
    const where = `${name}, line ${entry.line}`
    if (id === undefined || !isObject(body)) {
      throw new InputError(`${where}: expected "custom_id" and "body", as in a batch's input file.`)
    }
    if (bodies.has(String(id)))
      throw new InputError(`${where}: custom_id: an earlier line has it too.`)
    bodies.set(String(id), Buffer.from(JSON.stringify(body)))
  }
  const found = await stat(path).catch(() => undefined)
  return {
    version: `${found?.size} ${found?.mtimeMs}`,
    find(line) {
      const written = CUSTOM_ID.exec(line)?.[1]
      try {
        return written && bodies.get(String(JSON.parse(written)))?.toString()
      } catch {
        // The line's own parser will name the cause.
        return undefined
      }
    },
  }
}
