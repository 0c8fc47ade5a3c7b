import { and, eq, inArray, isNotNull, lt, not, type SQL, sql } from 'drizzle-orm'
import type { PgUpdateSetSource } from 'drizzle-orm/pg-core'
import { ConflictError } from '../errors.ts'
import { enqueueJob, isLive, type Job, type JobRow, noSuchJob, toJob } from './jobs.ts'
import { cancelTasks, hasLiveTask } from './queue.ts'
import { NOW } from './schema/columns.ts'
import { batchItems, type Failure, jobs } from './schema/jobs.ts'
import type { Database, Store } from './store.ts'

type Change = PgUpdateSetSource<typeof jobs>

const KEPT_DAYS = 30
const LIVE = inArray(jobs.status, ['queued', 'running'])

const ABANDONED: Failure = {
  code: 'abandoned',
  message:
    "Every worker that took this job died, perhaps for lack of memory. See the workers' logs, " +
    'then POST /admin/jobs/ID/retry.',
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
