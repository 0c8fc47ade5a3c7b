import { index, integer, primaryKey, serial, text, unique } from 'drizzle-orm/pg-core'
import type { Verdict } from '../../core/verdict.ts'
import { claimgate, exactJson, exactText, moment, NOW } from './columns.ts'

export const JOB_KINDS = ['batch', 'fit', 'evaluate', 'score', 'label'] as const
export const JOB_STATUSES = ['queued', 'running', 'completed', 'failed', 'cancelled'] as const

export interface Failure {
  code: string
  message: string
}

/** What users see of a job. pg-boss holds only its tasks, which carry no text. */
export const jobs = claimgate.table(
  'jobs',
  {
    id: exactText('id').primaryKey(),
    position: serial('position').notNull(),
    kind: text('kind', { enum: JOB_KINDS }).notNull(),
    status: text('status', { enum: JOB_STATUSES }).notNull().default('queued'),
    input: exactJson('input').$type<object>().notNull(),
    result: exactJson('result').$type<object>(),
    error: exactJson('error').$type<Failure>(),
    done: integer('done').notNull().default(0),
    failed: integer('failed').notNull().default(0),
    total: integer('total'),
    /** The id of the key that asked for it. */
    owner: exactText('owner').notNull(),
    idempotencyKey: exactText('idempotency_key'),
    /** Of the request, to notice an idempotency key that is used again for another. */
    digest: text('digest'),
    createdBy: exactText('created_by'),
    createdAt: moment('created_at').notNull().default(NOW),
    finishedAt: moment('finished_at'),
  },
  (table) => [
    unique('jobs_idempotent').on(table.owner, table.idempotencyKey),
    index('jobs_in_order').on(table.position),
  ],
)

/** An answer that no try could check has both: the error, and the verdict of its policy's `onFailure`. */
export type ItemResult =
  { id?: string; verdict: Verdict } | { id?: string; verdict?: Verdict; error: Failure }

export const batchItems = claimgate.table(
  'batch_items',
  {
    job: exactText('job')
      .notNull()
      .references(() => jobs.id, { onDelete: 'cascade' }),
    index: integer('index').notNull(),
    /** The item as it was sent. It is cleared when the result is written. */
    input: exactText('input'),
    result: exactJson('result').$type<ItemResult>(),
  },
  (table) => [primaryKey({ columns: [table.job, table.index] })],
)
