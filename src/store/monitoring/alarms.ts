import { and, desc, eq, isNull, lte, type SQL, sql } from 'drizzle-orm'
import { z } from 'zod'
import { ALARM_KINDS, type AlarmKind } from '../../monitoring/watch.ts'
import { NOW } from '../schema/columns.ts'
import { alarms } from '../schema/monitoring.ts'
import { policies } from '../schema/policies.ts'
import type { Database, Store } from '../store.ts'

export const alarmSchema = z.object({
  id: z.int(),
  policy: z.string(),
  calibration: z.string(),
  kind: z.enum(ALARM_KINDS),
  message: z.string(),
  raisedAt: z.string(),
  dismissedAt: z.string().nullable(),
  dismissedBy: z.string().nullable(),
})

export type Alarm = z.output<typeof alarmSchema>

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

/** Does nothing if it is raised already. The caller holds the policy's lock. */
export async function raiseAlarm(tx: Database, subject: Subject, message: string): Promise<void> {
  const open = await tx.select({ id: alarms.id }).from(alarms).where(isOpen(subject))
  if (open.length === 0) await tx.insert(alarms).values({ ...subject, message })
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
