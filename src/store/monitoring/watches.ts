import { and, desc, eq, type SQL } from 'drizzle-orm'
import type { Calibration } from '../../core/calibration.ts'
import type { Steering } from '../../monitoring/adapting.ts'
import type { AdaptSettings } from '../../monitoring/settings.ts'
import { auditorsOf, NO_AUDITS, noTraffic } from '../../monitoring/watch.ts'
import { audits, watches } from '../schema/monitoring.ts'
import { calibrations } from '../schema/policies.ts'
import type { Database } from '../store.ts'

export type Watch = typeof watches.$inferSelect

/** One calibration as one policy serves it. Each is watched on its own. */
export type Watched = Pick<Watch, 'policy' | 'calibration'>

export function auditsOf({ policy, calibration }: Watched): SQL | undefined {
  return and(eq(audits.policy, policy), eq(audits.calibration, calibration))
}

export async function readCalibration(db: Database, id: string): Promise<Calibration> {
  const [{ body }] = await db.select().from(calibrations).where(eq(calibrations.id, id))
  return body
}

export async function readWatch(
  db: Database,
  policy: string,
  calibration: Calibration,
): Promise<Watch> {
  const where = and(eq(watches.policy, policy), eq(watches.calibration, calibration.id))
  const [found] = await db.select().from(watches).where(where)
  if (found) return found
  const traffic = noTraffic(calibration)
  return { policy, calibration: calibration.id, audited: NO_AUDITS, traffic, testedAfter: 0 }
}

/** The caller holds the policy's lock. */
export async function writeWatch(tx: Database, watch: Watch): Promise<void> {
  const target = [watches.policy, watches.calibration]
  await tx.insert(watches).values(watch).onConflictDoUpdate({ target, set: watch })
}

export async function readSteering(
  db: Database,
  policy: string,
  calibration: Calibration,
  { window }: AdaptSettings,
): Promise<Steering> {
  const watch = await readWatch(db, policy, calibration)
  const rows = await db
    .select({ audit: audits.audit })
    .from(audits)
    .where(auditsOf(watch))
    .orderBy(desc(audits.position))
    .limit(window)
  return {
    controllers: watch.audited.controllers,
    recent: rows.map(({ audit: { steps, scores } }) => ({ steps, scores })),
    labelledBy: rows.length > 0 ? auditorsOf(watch.audited) : calibration.guarantee.labelledBy,
  }
}
