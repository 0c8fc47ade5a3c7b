import { ClaimgateError } from '../errors.ts'
import { openInput } from '../formats/answers/open.ts'
import { withSources } from '../formats/examples.ts'
import { nameOf, readBytes } from '../formats/file.ts'
import type { Batch, Job, Task } from './batch.ts'
import type { Plan } from './plan.ts'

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

function lengthOf(task: Task): number {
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
  path: string,
  job: Job,
  settings: ReadSettings,
): AsyncGenerator<Batch> {
  const { from, size, requestFor, onNotice } = settings
  const options = withSources(path, { ...job.reading, onNotice })
  const { layout, items } = await openInput(counted(path, settings), nameOf(path), options)
  const done = input === from.input ? from.offset : 0
  let batch: Batch = { input, path, layout, offset: done, tasks: [], isLast: false }
  let [seen, length] = [0, 0]
  try {
    for await (const item of items) {
      if (seen++ < done) continue
      if (batch.tasks.length >= size || length >= BATCH_LENGTH) {
        yield batch
        batch = { ...batch, offset: seen - 1, tasks: [] }
        length = 0
      }
      const request = item.kind === 'record' ? requestFor?.(item.text) : undefined
      const task = request ? { ...item, request } : item
      batch.tasks.push(task)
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
  { inputs }: Plan,
  job: Job,
  settings: ReadSettings,
): AsyncGenerator<Batch> {
  for (const [input, { path, size }] of inputs.entries()) {
    if (input < settings.from.input) settings.onBytes(size)
    else yield* batchesOf(input, path, job, settings)
  }
}
