import { sha256 } from '@noble/hashes/sha2.js'
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js'
import { and, asc, eq, gt, gte, isNotNull, lt, sql } from 'drizzle-orm'
import * as z from 'zod'
import { annotatedVerdictSchema } from '../catalog.ts'
import type { PolicySettings } from '../core/policy.ts'
import { InputError } from '../errors.ts'
import { inChunks, insertMany } from './bulk.ts'
import {
  changeJob,
  ending,
  enqueueJob,
  failureSchema,
  insertJob,
  isLive,
  type Job,
  type JobRequest,
  lockJob,
  requireSameRequest,
  toJob,
} from './jobs.ts'
import { type Page, type PageQuery, paginate, positionOf } from './page.ts'
import type { Task } from './queue.ts'
import { batchItems, type ItemResult } from './schema/jobs.ts'
import { rowsOf, type Store } from './store.ts'

export const batchResultSchema = z.object({
  index: z.int().describe("The item's place in the batch, from 0."),
  id: z.string().optional(),
  status: z.enum(['pending', 'completed', 'failed', 'cancelled']),
  verdict: annotatedVerdictSchema.optional(),
  error: failureSchema.optional(),
})

export type BatchResult = z.output<typeof batchResultSchema>

/** Fixed when the batch is accepted, so that an activation midway changes none of its verdicts. */
export type BatchInput = { policy: string; calibration: string; settings: PolicySettings }

export interface BatchRequest extends Omit<JobRequest, 'kind'> {
  input: BatchInput
}

/** Stores and enqueues all the items or none. Each is JSON text, which a worker will parse. */
export function createBatch(
  store: Store,
  request: BatchRequest,
  items: Iterable<string> | AsyncIterable<string>,
): Promise<Job> {
  return store.transaction(async (tx) => {
    const { row, isNew } = await insertJob(tx, { ...request, kind: 'batch' })
    const hash = sha256.create().update(utf8ToBytes(`${request.input.policy}\n`))
    let total = 0
    for await (const chunk of inChunks(items, ({ length }) => length)) {
      if (request.idempotencyKey) hash.update(utf8ToBytes(`${chunk.join('\n')}\n`))
      const rows = chunk.map((input) => ({ job: row.id, index: total++, input }))
      if (isNew) await insertMany(tx, batchItems, rows)
    }
    const digest = bytesToHex(hash.digest())
    if (!isNew) {
      requireSameRequest(row, digest)
      return toJob(row)
    }
    if (total === 0) throw new InputError('The batch is empty. Send one example a line.')
    const whole = await changeJob(tx, row.id, { total, digest })
    await enqueueJob(tx, whole)
    return toJob(whole)
  }, 'batches')
}

/** The task's items that have no result yet. */
export function pendingItems(
  store: Store,
  { job, from = 0, to = 0 }: Task,
): Promise<{ index: number; input: string | null }[]> {
  const { index, input } = batchItems
  const where = and(eq(batchItems.job, job), gte(index, from), lt(index, to), isNotNull(input))
  return store.run((db) => db.select({ index, input }).from(batchItems).where(where))
}

/** An item's first result is its only one, and is counted once, however often a task is run. */
export function saveResults(
  store: Store,
  id: string,
  results: [index: number, result: ItemResult][],
): Promise<void> {
  if (results.length === 0) return Promise.resolve()
  const cells = results.map(([index, result]) => [index, JSON.stringify(result), 'error' in result])
  const indices = results.map(([index]) => index)
  return store.transaction(async (tx) => {
    const job = await lockJob(tx, id)
    if (!job || !isLive(job)) return
    const written = await rowsOf<{ failed: boolean }>(
      tx,
      sql`update ${batchItems} set result = (cells ->> 1)::json, input = null
          from jsonb_array_elements(${JSON.stringify(cells)}::text::jsonb) cells
          where job = ${id} and index between ${Math.min(...indices)} and ${Math.max(...indices)}
            and index = (cells ->> 0)::int and result is null
          returning (cells ->> 2)::boolean as failed`,
    )
    const done = job.done + written.length
    const failed = job.failed + written.filter((item) => item.failed).length
    await changeJob(tx, id, { done, failed, ...(done === job.total && ending('completed')) })
  })
}

/** Every item in order, with or without a result, so that a cursor passes over none. */
export async function listResults(
  store: Store,
  batch: Job,
  query: PageQuery = {},
): Promise<Page<BatchResult>> {
  const { job, index, result } = batchItems
  const where = and(eq(job, batch.id), gt(index, positionOf(query, 'rising')))
  const waiting = batch.status === 'cancelled' ? 'cancelled' : 'pending'
  const fetch = async (count: number): Promise<BatchResult[]> => {
    const rows = await store.run((db) =>
      db.select({ index, result }).from(batchItems).where(where).orderBy(asc(index)).limit(count),
    )
    return rows.map(({ index, result }) => {
      if (!result) return { index, status: waiting }
      return { index, status: 'error' in result ? 'failed' : 'completed', ...result }
    })
  }
  return paginate(query, fetch, (item) => item.index)
}
