import { sql } from 'drizzle-orm'
import type { Database, Store } from './store.ts'

export const QUEUE_SCHEMA = 'claimgate_queue'
export const QUEUE = 'tasks'

/** How often a task is tried again after a failure that may pass, or the death of its worker. */
export const RETRIES = 5

/** A task whose worker has been silent this long goes to another. */
export const LEASE_SECONDS = 15

/** A piece of a job for one worker: all of it, or a batch's items in `[from, to)`. */
export interface Task {
  job: string
  from?: number
  to?: number
}

const table = sql`${sql.identifier(QUEUE_SCHEMA)}.job`

/**
 * Inserts straight into pg-boss's job table. So a job and its tasks commit together, and a gateway
 * needs no pg-boss, which does not run on Workers.
 */
export async function enqueue(tx: Database, tasks: Task[], priority: number): Promise<void> {
  await tx.execute(sql`
    insert into ${table} (name, data, priority, retry_limit, retry_delay, retry_backoff, created_on)
    select ${QUEUE}, task, ${priority}, ${RETRIES}, 1, true, now() + place * interval '1 microsecond'
    from jsonb_array_elements(${JSON.stringify(tasks)}::text::jsonb) with ordinality t(task, place)`)
}

/** Restarts a running task's clock, so that only a task whose worker has died expires. */
export async function renewLease(store: Store, id: string, seconds: number): Promise<void> {
  await store.run((db) =>
    db.execute(sql`
      update ${table} set started_on = now(), expire_in = make_interval(secs => ${seconds})
      where name = ${QUEUE} and id = ${id} and state = 'active'`),
  )
}
