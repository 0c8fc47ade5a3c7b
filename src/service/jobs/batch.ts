import pLimit from 'p-limit'
import { exampleSchema } from '../../core/example.ts'
import type { Gate } from '../../core/gate.ts'
import { InputError, parseInput } from '../../errors.ts'
import { parseRecord } from '../../formats/json/records.ts'
import { createGate } from '../../library.ts'
import { type BatchInput, pendingItems, saveResults } from '../../store/batches.ts'
import { getCalibration } from '../../store/records.ts'
import type { ItemResult } from '../../store/schema/jobs.ts'
import type { Work } from './work.ts'

/** It matters only for scorers that call out. */
const ITEMS_AT_ONCE = 16

function idOf(item: unknown): string | undefined {
  const id = item instanceof Object ? Reflect.get(item, 'id') : undefined
  return typeof id === 'string' || typeof id === 'number' ? `${id}` : undefined
}

/** An item that cannot be used fails alone. */
async function filterItem(gate: Gate, text: string, signal?: AbortSignal): Promise<ItemResult> {
  let item: unknown
  try {
    item = parseRecord({ text, line: 1 }, 'The item')
    const example = parseInput(exampleSchema, item, 'The item')
    return { id: example.id, verdict: await gate.filter(example, { signal }) }
  } catch (error) {
    if (!(error instanceof InputError)) throw error
    return { id: idOf(item), error: { code: error.code, message: error.message } }
  }
}

export async function workBatch(work: Work<BatchInput>): Promise<void> {
  const { store, resources, job, input, task, signal } = work
  const calibration = await getCalibration(store, input.policy, input.calibration)
  const gate = createGate({ calibration, ...input.settings, ...resources, mode: 'enforce' })
  const limit = pLimit(ITEMS_AT_ONCE)
  const items = await pendingItems(store, task)
  const results = await Promise.all(
    items.map((item) => limit(() => filterItem(gate, item.input ?? '', signal))),
  )
  await saveResults(
    store,
    job.id,
    items.map(({ index }, place) => [index, results[place]]),
  )
}
