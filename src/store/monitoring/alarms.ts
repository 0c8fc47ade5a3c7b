import { and, asc, desc, eq, isNull, lte, max, type SQL, sql } from 'drizzle-orm'
import { NotFoundError } from '../../errors.ts'
import { type Alarm, alarmSchema } from '../../monitoring/report.ts'
import {
  ALARM_KINDS,
  type AlarmKind,
  countAnswer,
  type Findings,
  judgeTraffic,
  restartTest,
} from '../../monitoring/watch.ts'
import { seededRandom } from '../../stats/random.ts'
import { isAmong } from '../bulk.ts'
import { lockPolicy } from '../policies.ts'
import { NOW } from '../schema/columns.ts'
import { alarms, audits, captures } from '../schema/monitoring.ts'
import { policies } from '../schema/policies.ts'
import type { Database, Store } from '../store.ts'
import { auditsOf, readCalibration, readWatch, type Watched, writeWatch } from './watches.ts'

type Subject = Pick<Alarm, 'policy' | 'calibration' | 'kind'>

const MOST_LISTED = 100
const MOST_ATTEMPTS = 8
const SENT_AT_ONCE = 20

function isOpen({ policy, calibration, kind }: Subject): SQL | undefined {
  return and(
    eq(alarms.policy, policy),
    eq(alarms.calibration, calibration),
    eq(alarms.kind, kind),
    isNull(alarms.dismissedAt),
  )
}

/** Raises those that are not raised already. The caller holds the policy's lock. */
export async function raiseAlarms(
  tx: Database,
  { policy, calibration }: Watched,
  findings: Findings,
): Promise<void> {
  for (const kind of ALARM_KINDS) {
    const message = findings[kind]
    if (!message) continue
    const subject = { policy, calibration, kind }
    const open = await tx.select({ id: alarms.id }).from(alarms).where(isOpen(subject))
    if (open.length === 0) await tx.insert(alarms).values({ ...subject, message })
  }
}

export async function closeAlarm(tx: Database, subject: Subject, by: string): Promise<void> {
  const closed = { dismissedAt: NOW, dismissedBy: by, dueAt: null }
  await tx.update(alarms).set(closed).where(isOpen(subject))
}

/** The latest, newest first. */
export async function listAlarms(db: Database, policy: string, id?: number): Promise<Alarm[]> {
  const where = and(eq(alarms.policy, policy), id === undefined ? undefined : eq(alarms.id, id))
  const rows = await db
    .select()
    .from(alarms)
    .where(where)
    .orderBy(desc(alarms.id))
    .limit(MOST_LISTED)
  return rows.map((row) => alarmSchema.parse(row))
}

/** Those of active calibrations that nobody has dismissed. */
export function standingAlarms(store: Store): Promise<{ policy: string; kind: AlarmKind }[]> {
  const isActive = and(eq(policies.name, alarms.policy), eq(policies.active, alarms.calibration))
  return store.run((db) =>
    db
      .select({ policy: alarms.policy, kind: alarms.kind })
      .from(alarms)
      .innerJoin(policies, isActive)
      .where(isNull(alarms.dismissedAt)),
  )
}

/** Takes the alarms whose webhook is due, and books their next attempt, so one gateway sends each. */
export async function takeDueAlarms(store: Store): Promise<Alarm[]> {
  const { id, attempts, dueAt } = alarms
  const later = sql`case when ${attempts} + 1 < ${sql.raw(`${MOST_ATTEMPTS}`)}
    then now() + interval '15 seconds' * power(3, ${attempts}) end`
  const rows = await store.run((db) => {
    const due = db.select({ id }).from(alarms).where(lte(dueAt, NOW)).limit(SENT_AT_ONCE)
    return db
      .update(alarms)
      .set({ attempts: sql`${attempts} + 1`, dueAt: later })
      .where(sql`${id} = any(array(${due.for('update', { skipLocked: true })}))`)
      .returning()
  })
  return rows.map((row) => alarmSchema.parse(row))
}

export async function markDelivered(store: Store, id: number): Promise<void> {
  await store.run((db) => db.update(alarms).set({ dueAt: null }).where(eq(alarms.id, id)))
}

const ANSWERS_A_ROUND = 500
/** Written as the partial index is, so that the planner uses it. */
const IS_UNTESTED = sql`is_untested`

async function testSome(tx: Database, policy: string, calibrationId: string): Promise<number> {
  await lockPolicy(tx, policy)
  const rows = await tx
    .select({ id: captures.id, served: captures.served, model: captures.model })
    .from(captures)
    .where(and(IS_UNTESTED, eq(captures.policy, policy), eq(captures.calibration, calibrationId)))
    .orderBy(asc(captures.id))
    .limit(ANSWERS_A_ROUND)
  const calibration = await readCalibration(tx, calibrationId)
  const watch = await readWatch(tx, policy, calibration)
  for (const { id, served, model } of rows) {
    const answer = { scores: served?.scores ?? [], model }
    watch.traffic = countAnswer(watch.traffic, answer, calibration, seededRandom(id, 'ties'))
  }
  const ids = rows.map(({ id }) => id)
  await tx.update(captures).set({ isUntested: false }).where(isAmong(captures.id, ids))
  await writeWatch(tx, watch)
  await raiseAlarms(tx, watch, judgeTraffic(watch.traffic))
  return rows.length
}

/** Shows each new random answer, once, to the tests that need no label. */
export async function testTraffic(store: Store): Promise<void> {
  const { policy, calibration } = captures
  const waiting = await store.run((db) =>
    db.selectDistinct({ policy, calibration }).from(captures).where(IS_UNTESTED),
  )
  for (const each of waiting) {
    const round = (tx: Database): Promise<number> =>
      testSome(tx, each.policy, `${each.calibration}`)
    let tested = ANSWERS_A_ROUND
    while (tested === ANSWERS_A_ROUND) tested = await store.transaction(round)
  }
}

/** Closes the alarm, and starts its test afresh. */
export function dismissAlarm(store: Store, policy: string, id: string, by: string): Promise<Alarm> {
  return store.transaction(async (tx) => {
    await lockPolicy(tx, policy)
    const [alarm] = /^\d{1,9}$/.test(id) ? await listAlarms(tx, policy, Number(id)) : []
    if (!alarm) throw new NotFoundError('The policy has no such alarm. Its monitor lists them.')
    if (alarm.dismissedAt) return alarm
    const watch = await readWatch(tx, policy, await readCalibration(tx, alarm.calibration))
    if (alarm.kind === 'failures') {
      const last = max(audits.position)
      const [row] = await tx.select({ last }).from(audits).where(auditsOf(watch))
      watch.testedAfter = row.last ?? 0
    }
    await writeWatch(tx, { ...watch, ...restartTest(watch, alarm.kind) })
    await closeAlarm(tx, alarm, by)
    return (await listAlarms(tx, policy, alarm.id))[0]
  })
}
