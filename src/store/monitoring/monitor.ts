import { and, type Column, desc, eq, gt, type SQL, sql } from 'drizzle-orm'
import type { z } from 'zod'
import type { Calibration } from '../../core/calibration.ts'
import { readThreshold, writeThreshold } from '../../core/threshold.ts'
import { adaptGuarantee } from '../../core/verdict.ts'
import {
  declineEstimate,
  declineForNewModel,
  describeScores,
  estimateTrafficRisk,
  type TrafficRisk,
} from '../../fitting/traffic-risk.ts'
import { adaptThreshold, type Policy } from '../../monitoring/adapting.ts'
import { obstacleToAudits } from '../../monitoring/audit.ts'
import {
  type AuditSummary,
  decideStatus,
  type Monitor,
  type Period,
  summariseAudits,
  summariseFailures,
  summariseTraffic,
  type trafficSchema,
} from '../../monitoring/report.ts'
import { getPolicy } from '../policies.ts'
import { audits, captures } from '../schema/monitoring.ts'
import { type Database, rowsOf, type Store } from '../store.ts'
import { listAlarms, testTraffic } from './alarms.ts'
import { auditSetOf } from './audits.ts'
import { countQueue, inQueue } from './captures.ts'
import { readWatch } from './watches.ts'

const PERIODS = 16
const DAY_MS = 86_400_000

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
async function readTimeline(db: Database, policy: string, days: number): Promise<Period[]> {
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
    ...summariseFailures(count, failures),
    ...traffic,
  }))
}

export async function readAudited(
  store: Store,
  policy: string,
  calibration: Calibration,
): Promise<AuditSummary> {
  const { audited } = await store.run((db) => readWatch(db, policy, calibration))
  return summariseAudits(audited, calibration)
}

const MOST_ESTIMATED = 500

/** Null where there is no guarantee about single answers to estimate. */
async function estimateLatest(
  store: Store,
  { name, calibration, settings }: Policy,
  days: number,
): Promise<TrafficRisk | null> {
  if (!calibration || obstacleToAudits(calibration)) return null
  const { outcomes } = calibration.profile
  if (!outcomes)
    return declineEstimate(
      0,
      'this calibration does not record how its examples scored. Fit again.',
    )
  if (settings.adapt)
    return declineEstimate(0, 'the threshold adapts, so the examples say nothing of it.')
  const since = new Date(Date.now() - days * DAY_MS).toISOString()
  const where = and(
    inQueue({ policy: name, kind: 'random' }),
    eq(captures.calibration, calibration.id),
    gt(captures.capturedAt, since),
  )
  const rows = await store.run((db) =>
    db
      .select({ served: captures.served, model: captures.model })
      .from(captures)
      .where(where)
      .orderBy(desc(captures.id))
      .limit(MOST_ESTIMATED),
  )
  const traffic = rows.flatMap(({ served }) =>
    served ? [describeScores(served.scores, readThreshold(served.threshold))] : [],
  )
  return (
    declineForNewModel(calibration.profile.models, rows) ?? estimateTrafficRisk(outcomes, traffic)
  )
}

/** How a policy is doing. `traffic` and `timeline` cover the last `days`. */
export async function readMonitor(store: Store, name: string, days = 30): Promise<Monitor> {
  const policy = await getPolicy(store, name)
  const { calibration, settings } = policy
  await testTraffic(store)
  const adaptive = adaptThreshold(policy)
  const threshold = adaptive?.threshold === undefined ? null : writeThreshold(adaptive.threshold)
  const audited = calibration ? await readAudited(store, name, calibration) : null
  const stated = calibration?.starter ? undefined : (adaptive ?? calibration)?.guarantee
  const timeline = await store.run((db) => readTimeline(db, name, days))
  const all = await store.run((db) => listAlarms(db, name))
  const alarms = all.filter((each) => each.calibration === calibration?.id && !each.dismissedAt)
  return {
    policy: name,
    status: decideStatus(audited, alarms),
    calibration: calibration?.id ?? null,
    guarantee: stated ? adaptGuarantee(stated, settings) : null,
    capture: settings.capture ?? null,
    adapt: settings.adapt ? { ...settings.adapt, threshold } : null,
    set: auditSetOf(name),
    random: await countQueue(store, { policy: name, kind: 'random' }),
    flagged: await countQueue(store, { policy: name, kind: 'flagged' }),
    audited,
    traffic: summariseTraffic(timeline),
    estimated: await estimateLatest(store, policy, days),
    alarms,
    pastAlarms: all.filter((each) => !alarms.includes(each)),
    timeline,
  }
}
