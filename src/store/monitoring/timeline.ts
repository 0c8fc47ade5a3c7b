import { type Column, type SQL, sql } from 'drizzle-orm'
import { z } from 'zod'
import { binomialInterval } from '../../stats/distributions.ts'
import { audits, captures } from '../schema/monitoring.ts'
import { type Database, rowsOf } from '../store.ts'

export const failuresSchema = z.object({
  audits: z.int(),
  failures: z.number().describe('Under a graded loss, the sum of the losses.'),
  failureRate: z.number().nullable(),
  interval: z.tuple([z.number(), z.number()]).describe('95%, for one look.'),
})

export const trafficSchema = z.object({
  answers: z.int().describe('Random answers that a threshold was applied to.'),
  retention: z.number().nullable(),
  emptyRate: z.number().nullable(),
})

export const periodSchema = z.object({
  from: z.string(),
  to: z.string(),
  ...failuresSchema.shape,
  ...trafficSchema.shape,
})

export type Period = z.output<typeof periodSchema>

const PERIODS = 16
const DAY_MS = 86_400_000

export function failuresOf(audits: number, failures: number): z.output<typeof failuresSchema> {
  if (audits === 0) return { audits, failures, failureRate: null, interval: [0, 1] }
  const [low] = binomialInterval(Math.floor(failures + 1e-9), audits)
  const [, high] = binomialInterval(Math.ceil(failures - 1e-9), audits)
  return { audits, failures, failureRate: failures / audits, interval: [low, high] }
}

const millisecondsOf = (time: Column): SQL => sql`(extract(epoch from ${time}) * 1000)::float8`

/** Both tables as one list of events, each at the time when its answer was served. */
function eventsOf(policy: string, since: number): SQL {
  const name = sql.param(policy, captures.policy)
  const start = sql`to_timestamp(${`${since / 1000}`}::float8)`
  return sql`(
    select ${millisecondsOf(captures.capturedAt)} as at, retention, null::float8 as loss
    from ${captures}
    where policy = ${name} and kind = 'random' and retention is not null and captured_at >= ${start}
    union all
    select ${millisecondsOf(audits.servedAt)}, null, loss
    from ${audits} where policy = ${name} and served_at >= ${start}) events`
}

type Sums = z.output<typeof trafficSchema> & { period: number; audits: number; failures: number }

/** The last `days` of a policy, whichever calibrations served them, in periods of equal length. */
export async function readTimeline(db: Database, policy: string, days: number): Promise<Period[]> {
  const events = eventsOf(policy, Date.now() - days * DAY_MS)
  const [{ first, last }] = await rowsOf<{ first: number | null; last: number }>(
    db,
    sql`select min(at) as first, max(at) as last from ${events}`,
  )
  if (first === null) return []
  const length = (last - first + 1) / PERIODS
  const rows = await rowsOf<Sums>(
    db,
    sql`select floor((at - ${`${first}`}::float8) / ${`${length}`}::float8)::int as period,
      count(retention)::int as answers, avg(retention) as retention,
      avg((retention = 0)::int)::float8 as "emptyRate",
      count(loss)::int as audits, coalesce(sum(loss), 0) as failures
    from ${events} group by 1 order by 1`,
  )
  const startOf = (period: number): string => new Date(first + period * length).toISOString()
  return rows.map(({ period, audits: count, failures, ...traffic }) => ({
    from: startOf(period),
    to: startOf(period + 1),
    ...failuresOf(count, failures),
    ...traffic,
  }))
}
