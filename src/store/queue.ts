import { type SQL, type SQLWrapper, sql } from 'drizzle-orm'
import { jobs } from './schema/jobs.ts'
import { type Database, rowsOf, type Store } from './store.ts'

export const QUEUE_SCHEMA = 'claimgate_queue'
export const QUEUE = 'tasks'

/** How often a task is tried again after a failure that may pass, or the death of its worker. */
const RETRIES = 5
/** A task whose worker has been silent this long goes to another. */
const LEASE_SECONDS = 15

/** A piece of a job for one worker: all of it, or a batch's items in `[from, to)`. */
export interface Task {
  job: string
  from?: number
  to?: number
}

/** One worker's turn at a task. */
export interface Lease {
  id: string
  retryCount: number
  retryLimit: number
}

const table = sql`${sql.identifier(QUEUE_SCHEMA)}.job`

/**
 * Inserts straight into pg-boss's job table. So a job and its tasks commit together, and a gateway
 * needs no pg-boss, which does not run on Workers.
 *
 * pg-boss takes the tasks of one priority in the order of `created_on`, so that is set to make
 * owners take turns: a microsecond for each task, counted from the head of the line, or from the
 * owner's last task if it has any waiting.
 */
export async function enqueue(
  tx: Database,
  tasks: Task[],
  { priority, owner }: { priority: number; owner: string | null },
): Promise<void> {
  await tx.execute(sql`
    with line as (
      select coalesce(max(created_on) filter (where ${jobs.owner} = ${owner}), min(created_on), now()) as start
      from ${table} waiting join ${jobs} on ${jobs.id} = waiting.data ->> 'job'
      where name = ${QUEUE} and state = 'created' and priority = ${priority})
    insert into ${table}
      (name, data, priority, retry_limit, retry_delay, retry_backoff, expire_in, created_on)
    select ${QUEUE}, task, ${priority}, ${RETRIES}, 1, true, make_interval(secs => ${LEASE_SECONDS}),
      start + place * interval '1 microsecond'
    from line, jsonb_array_elements(${JSON.stringify(tasks)}::text::jsonb) with ordinality t(task, place)`)
}

function isHeld({ id, retryCount }: Lease): SQL {
  return sql`name = ${QUEUE} and id = ${id} and retry_count = ${retryCount} and state = 'active'`
}

/** Restarts a task's clock. False if it was cancelled, or has gone to another worker. */
export async function renewLease(store: Store, lease: Lease): Promise<boolean> {
  const query = sql`update ${table} set started_on = now() where ${isHeld(lease)} returning 1`
  return (await store.run((db) => rowsOf(db, query))).length > 0
}

/** Hands a task back, without using up one of its tries. */
export async function releaseLease(store: Store, lease: Lease): Promise<void> {
  const query = sql`update ${table} set state = 'created', started_on = null where ${isHeld(lease)}`
  await store.run((db) => db.execute(query))
}

function isLiveTaskOf(job: string | SQLWrapper): SQL {
  return sql`name = ${QUEUE} and state < 'completed' and data ->> 'job' = ${job}`
}

export function hasLiveTask(job: SQLWrapper): SQL {
  return sql`exists (select 1 from ${table} where ${isLiveTaskOf(job)})`
}

export async function cancelTasks(tx: Database, job: string): Promise<void> {
  await tx.execute(
    sql`update ${table} set state = 'cancelled', completed_on = now() where ${isLiveTaskOf(job)}`,
  )
}
