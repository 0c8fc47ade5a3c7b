import { and, count, desc, eq, inArray, isNotNull, lt, not, type SQL, sql } from 'drizzle-orm'
import type { PgUpdateSetSource } from 'drizzle-orm/pg-core'
import * as z from 'zod'
import { canonicalJson } from '../core/content-hash.ts'
import { ConflictError, NotFoundError } from '../errors.ts'
import { digestOf } from './digest.ts'
import { type Page, pageQuerySchema, paginate, positionOf } from './page.ts'
import { cancelTasks, enqueue, hasLiveTask, type Task } from './queue.ts'
import { NOW } from './schema/columns.ts'
import { batchItems, type Failure, JOB_KINDS, JOB_STATUSES, jobs } from './schema/jobs.ts'
import type { Database, Store } from './store.ts'

export const failureSchema = z.object({ code: z.string(), message: z.string() })

const jobErrorSchema = failureSchema.extend({
  option: z.string().optional().describe('The option to change, if there is one.'),
  file: z.string().optional().describe('The file at fault, if there is one.'),
})

export type JobError = z.output<typeof jobErrorSchema>

export const jobSchema = z.object({
  id: z.string(),
  kind: z.enum(JOB_KINDS),
  status: z.enum(JOB_STATUSES),
  input: z.looseObject({}),
  done: z.int().describe('Items finished, failed ones included.'),
  failed: z.int(),
  total: z.int().nullable(),
  result: z.looseObject({}).nullable(),
  error: jobErrorSchema.nullable().describe('Why it failed, or why it is being tried again.'),
  owner: z.string().describe('The id of the key that asked for it.'),
  createdBy: z.string().nullable(),
  createdAt: z.string(),
  finishedAt: z.string().nullable(),
})

export const jobQuerySchema = pageQuerySchema.extend({
  kind: z.enum(JOB_KINDS).optional(),
  status: z.enum(JOB_STATUSES).optional(),
})

export type Job = z.output<typeof jobSchema>
export type JobKind = Job['kind']
export type JobRow = typeof jobs.$inferSelect

export interface JobRequest {
  kind: JobKind
  input: object
  owner: string
  by?: string
  /** A request that repeats its owner's key gets the first one's job. */
  idempotencyKey?: string
}

/** Someone is usually waiting for a fit, and nobody for an evaluation. */
const PRIORITIES: Record<JobKind, number> = { fit: 2, batch: 1, score: 1, label: 1, evaluate: 0 }
const ITEMS_A_TASK = 100

/** The owner on a gateway that asks for no key. Each of its jobs takes turns of its own. */
export const NO_OWNER = 'anyone'

export function toJob(row: JobRow): Job {
  const { position: _position, idempotencyKey: _key, digest: _digest, ...job } = row
  return { ...job, input: { ...job.input }, result: job.result && { ...job.result } }
}

export function isLive({ status }: Pick<Job, 'status'>): boolean {
  return status === 'queued' || status === 'running'
}

export function noSuchJob(): NotFoundError {
  return new NotFoundError('There is no job or batch with that id.')
}

export function enqueueJob(tx: Database, { id, kind, total, owner }: JobRow): Promise<void> {
  const pieces = Array.from(
    { length: Math.ceil((total ?? 0) / ITEMS_A_TASK) },
    (_, index): Task => {
      return { job: id, from: index * ITEMS_A_TASK, to: (index + 1) * ITEMS_A_TASK }
    },
  )
  const place = { priority: PRIORITIES[kind], owner: owner === NO_OWNER ? null : owner }
  return enqueue(tx, kind === 'batch' ? pieces : [{ job: id }], place)
}

/** A new row, or the earlier one that has the request's idempotency key. */
export async function insertJob(
  tx: Database,
  { by, ...request }: JobRequest,
  digest?: string,
): Promise<{ row: JobRow; isNew: boolean }> {
  const values = { ...request, id: crypto.randomUUID(), createdBy: by, digest }
  const [inserted] = await tx.insert(jobs).values(values).onConflictDoNothing().returning()
  if (inserted) return { row: inserted, isNew: true }
  const { owner, idempotencyKey = '' } = request
  const same = and(eq(jobs.owner, owner), eq(jobs.idempotencyKey, idempotencyKey))
  const [row] = await tx.select().from(jobs).where(same)
  return { row, isNew: false }
}

export function requireSameRequest(earlier: JobRow, digest: string): void {
  if (earlier.digest === digest) return
  throw new ConflictError('This Idempotency-Key was used for a different request. Send a new key.')
}

export async function addJob(tx: Database, request: JobRequest): Promise<Job> {
  const digest = await digestOf(canonicalJson([request.kind, request.input]))
  const { row, isNew } = await insertJob(tx, request, digest)
  requireSameRequest(row, digest)
  if (isNew) await enqueueJob(tx, row)
  return toJob(row)
}

export function createJob(store: Store, request: JobRequest): Promise<Job> {
  return store.transaction((tx) => addJob(tx, request))
}

export async function getJob(store: Store, id: string): Promise<Job> {
  const [row] = await store.run((db) => db.select().from(jobs).where(eq(jobs.id, id)))
  if (!row) throw noSuchJob()
  return toJob(row)
}

/** Newest first. */
export async function listJobs(
  store: Store,
  query: Partial<z.output<typeof jobQuerySchema>> = {},
): Promise<Page<Job>> {
  const where = and(
    lt(jobs.position, positionOf(query, 'falling')),
    query.kind && eq(jobs.kind, query.kind),
    query.status && eq(jobs.status, query.status),
  )
  const { data, next } = await paginate(
    query,
    (count) =>
      store.run((db) =>
        db.select().from(jobs).where(where).orderBy(desc(jobs.position)).limit(count),
      ),
    ({ position }) => position,
  )
  return { data: data.map(toJob), next }
}

type Change = PgUpdateSetSource<typeof jobs>

const KEPT_DAYS = 30
const LIVE = inArray(jobs.status, ['queued', 'running'])

const ABANDONED: Failure = {
  code: 'abandoned',
  message:
    "Every worker that took this job died, perhaps for lack of memory. See the workers' logs, " +
    'then POST /admin/jobs/ID/retry.',
}

export interface QueueRow extends Pick<Job, 'kind' | 'status'> {
  jobs: number
  /** Those still to be done. */
  items: number
  /** The age of the oldest job. */
  seconds: number
}

export function measureQueue(store: Store): Promise<QueueRow[]> {
  const { kind, status, total, done, createdAt } = jobs
  const items = sql`coalesce(sum(${total} - ${done}), 0)`.mapWith(Number)
  const seconds = sql`extract(epoch from now() - min(${createdAt}))`.mapWith(Number)
  return store.run((db) =>
    db
      .select({ kind, status, jobs: count(), items, seconds })
      .from(jobs)
      .where(LIVE)
      .groupBy(kind, status),
  )
}

export function ending(status: 'completed' | 'failed' | 'cancelled'): Change {
  return { status, finishedAt: NOW, ...(status === 'completed' && { error: null }) }
}

/** Whatever ends a job or writes its results takes this lock, so each happens at most once. */
export async function lockJob(tx: Database, id: string): Promise<JobRow | undefined> {
  const [row] = await tx.select().from(jobs).where(eq(jobs.id, id)).for('no key update')
  return row
}

export async function changeJob(tx: Database, id: string, change: Change): Promise<JobRow> {
  const [row] = await tx.update(jobs).set(change).where(eq(jobs.id, id)).returning()
  return row
}

/** Changes a job that is queued or running, and gives nothing for any other. */
export async function changeLiveJob(
  store: Store,
  id: string,
  change: Change,
): Promise<Job | undefined> {
  const where = and(eq(jobs.id, id), LIVE)
  const [row] = await store.run((db) => db.update(jobs).set(change).where(where).returning())
  return row && toJob(row)
}

/**
 * Commits a job's effect with its result, unless it has ended. So a cancelled fit activates
 * nothing, and one that is run twice activates once.
 */
export function completeJob(
  store: Store,
  id: string,
  effect: (tx: Database) => Promise<object>,
): Promise<void> {
  return store.transaction(async (tx) => {
    const job = await lockJob(tx, id)
    if (!job || !isLive(job)) return
    await changeJob(tx, id, { ...ending('completed'), result: await effect(tx) })
  })
}

export function failJob(store: Store, id: string, error: Failure): Promise<void> {
  return store.transaction(async (tx) => {
    const job = await lockJob(tx, id)
    if (!job || !isLive(job)) return
    await changeJob(tx, id, { ...ending('failed'), error })
    await cancelTasks(tx, id)
  })
}

/** A job that has ended stays as it is. A batch keeps its results, and drops its other items' text. */
export function cancelJob(store: Store, id: string): Promise<Job> {
  return store.transaction(async (tx) => {
    const job = await lockJob(tx, id)
    if (!job) throw noSuchJob()
    if (!isLive(job)) return toJob(job)
    await cancelTasks(tx, id)
    const unfinished = and(eq(batchItems.job, id), isNotNull(batchItems.input))
    await tx.update(batchItems).set({ input: null }).where(unfinished)
    return toJob(await changeJob(tx, id, ending('cancelled')))
  })
}

export function retryJob(store: Store, id: string): Promise<Job> {
  return store.transaction(async (tx) => {
    const job = await lockJob(tx, id)
    if (!job) throw noSuchJob()
    if (job.status !== 'failed') {
      throw new ConflictError(
        `Only a failed job can be tried again, and this one is ${job.status}.`,
      )
    }
    await enqueueJob(tx, job)
    return toJob(await changeJob(tx, id, { status: 'queued', error: null, finishedAt: null }))
  })
}

export function deleteJob(store: Store, id: string): Promise<void> {
  return store.transaction(async (tx) => {
    await tx.delete(jobs).where(eq(jobs.id, id))
    await cancelTasks(tx, id)
  })
}

/** Fails the jobs whose tasks have used up their tries, and deletes those that ended long ago. */
export async function sweepJobs(store: Store): Promise<void> {
  const error: SQL = sql`coalesce(${jobs.error}, ${JSON.stringify(ABANDONED)}::text::json)`
  await store.run(async (db) => {
    await db
      .update(jobs)
      .set({ ...ending('failed'), error })
      .where(and(LIVE, not(hasLiveTask(jobs.id))))
    await db
      .delete(jobs)
      .where(lt(jobs.finishedAt, sql`now() - make_interval(days => ${KEPT_DAYS})`))
  })
}
