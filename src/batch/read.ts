import { stat } from 'node:fs/promises'
import { ClaimgateError, InputError } from '../errors.ts'
import { openInput } from '../formats/answers/open.ts'
import { withSources } from '../formats/examples.ts'
import { blameFile, nameOf, readBytes } from '../formats/file.ts'
import { isObject, parseRecord, splitRecords } from '../formats/json/records.ts'
import { openText } from '../formats/sniff.ts'
import { type BatchItem, type FilterJob, type ItemBatch, SPELLINGS } from './job.ts'
import type { FilePlan } from './plan.ts'
import { chooseProduct } from './product.ts'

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

/** The next item to filter. */
export interface Position {
  input: number
  offset: number
}

export interface ReadSettings {
  from: Position
  /** The most items in a batch. */
  size: number
  /** Finds the request that a line of OpenAI's batch output answers. */
  requestFor?: (line: string) => string | undefined
  onNotice(message: string): void
  onBytes(count: number): void
}

/** Small enough that a batch dies young in the garbage collector. */
const BATCH_LENGTH = 96 * 1024

function lengthOf(task: BatchItem): number {
  if (task.kind === 'file') return task.bytes.length
  if (task.kind !== 'gathered') return task.text.length + (task.request?.length ?? 0)
  const texts = task.rows?.flat() ?? Object.values(task.fields).map(String)
  return texts.reduce((sum, text) => sum + text.length, 0)
}

async function* counted(path: string, { onBytes }: ReadSettings): AsyncGenerator<Uint8Array> {
  for await (const chunk of readBytes(path)) {
    onBytes(chunk.length)
    yield chunk
  }
}

async function* batchesOf(
  input: number,
  plan: FilePlan,
  job: FilterJob,
  settings: ReadSettings,
): AsyncGenerator<ItemBatch> {
  const { path, target } = plan.inputs[input]
  const { from, size, requestFor, onNotice } = settings
  const options = withSources(path, { ...job.reading, onNotice, spell: SPELLINGS[job.spelling] })
  const { layout, items } = await openInput(counted(path, settings), nameOf(path), options)
  const done = input === from.input ? from.offset : 0
  const isShared = [input - 1, input + 1].some(
    (other) => other in plan.inputs && plan.inputs[other].target === target,
  )
  const product = chooseProduct(plan.product, layout, { target, isShared })
  if (product === 'redline' && plan.product !== product) {
    onNotice(
      'A PDF cannot be written again, so it gives an HTML redline. That holds the removed text.',
    )
  }
  let batch: ItemBatch = { input, path, layout, product, offset: done, items: [], isLast: false }
  let [seen, length] = [0, 0]
  try {
    for await (const item of items) {
      if (seen++ < done) continue
      if (batch.items.length >= size || length >= BATCH_LENGTH) {
        yield batch
        batch = { ...batch, offset: seen - 1, items: [] }
        length = 0
      }
      const request = item.kind === 'record' ? requestFor?.(item.text) : undefined
      const task = request ? { ...item, request } : item
      batch.items.push(task)
      length += lengthOf(task)
    }
  } catch (error) {
    // An earlier line may be bad too, and the first is the one to report.
    if (error instanceof ClaimgateError) yield batch
    throw error
  }
  if (seen === 0) onNotice(`${layout.name}: holds nothing to filter.`)
  yield { ...batch, isLast: true }
}

/** Cuts the inputs into batches, in order, from where an earlier run stopped. */
export async function* readBatches(
  plan: FilePlan,
  job: FilterJob,
  settings: ReadSettings,
): AsyncGenerator<ItemBatch> {
  for (const [input, { path, size }] of plan.inputs.entries()) {
    if (input < settings.from.input) settings.onBytes(size)
    else {
      try {
        yield* batchesOf(input, plan, job, settings)
      } catch (error) {
        throw blameFile(error, path)
      }
    }
  }
}
