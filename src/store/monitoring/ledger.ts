import { and, asc, eq, gt, sql } from 'drizzle-orm'
import type { Calibration } from '../../core/calibration.ts'
import { type Example, isModelLabelled } from '../../core/example.ts'
import { auditOf, promisedLoss } from '../../monitoring/audit.ts'
import { type AuditWatch, auditCounter, failsTooOften, NO_AUDITS } from '../../monitoring/watch.ts'
import { audits } from '../schema/monitoring.ts'
import { policies } from '../schema/policies.ts'
import type { Database } from '../store.ts'
import { closeAlarm, raiseAlarm } from './alarms.ts'
import type { Capture } from './captures.ts'
import { auditsOf, readCalibration, readWatch, type Watch, writeWatch } from './watches.ts'

const AUDITS_A_READ = 2000

/** Counts every audit again, as if a label that has changed had been right from the start. */
async function recount(tx: Database, watch: Watch, calibration: Calibration): Promise<AuditWatch> {
  const count = auditCounter(calibration)
  let [audited, after] = [NO_AUDITS, 0]
  for (;;) {
    const rows = await tx
      .select({ audit: audits.audit, position: audits.position })
      .from(audits)
      .where(and(auditsOf(watch), gt(audits.position, after)))
      .orderBy(asc(audits.position))
      .limit(AUDITS_A_READ)
    for (const { audit, position } of rows) {
      audited = count(audited, audit)
      if (position <= watch.testedAfter) audited.test = NO_AUDITS.test
      after = position
    }
    if (rows.length < AUDITS_A_READ) return audited
  }
}

async function judge(tx: Database, { policy, calibration, audited }: Watch): Promise<void> {
  const subject = { policy, calibration, kind: 'failures' } as const
  if (!failsTooOften(audited)) return closeAlarm(tx, subject, 'a corrected label')
  const message =
    `Audited answers break the promise more often than chance explains (${audited.audits} audits so far). ` +
    'Fit again on recent labels, or let ACI adapt the threshold.'
  await raiseAlarm(tx, subject, message)
}

/**
 * Enters a random capture's labels, in place of any that it had; without `labelled`, takes them
 * out. The caller holds the policy's lock.
 */
export async function enterAudit(
  tx: Database,
  { id, policy, calibration: calibrationId, served, capturedAt }: Capture,
  labelled?: Example,
): Promise<void> {
  if (!served || !calibrationId) return
  const calibration = await readCalibration(tx, calibrationId)
  const watch = await readWatch(tx, policy, calibration)
  const [earlier] = await tx.delete(audits).where(eq(audits.capture, id)).returning()
  if (labelled) {
    const answer = { claims: labelled.claims ?? [], response: labelled.response ?? '' }
    const audit = auditOf(served, answer, promisedLoss(calibration), isModelLabelled(labelled))
    const place = { capture: id, position: earlier?.position, policy, calibration: calibrationId }
    await tx.insert(audits).values({ ...place, audit, loss: audit.loss, servedAt: capturedAt })
    watch.audited = auditCounter(calibration)(watch.audited, audit)
  }
  if (earlier) watch.audited = await recount(tx, watch, calibration)
  await writeWatch(tx, watch)
  await judge(tx, watch)
}

/** Makes every gateway read the policy again, and with it the state that steers it. */
export async function announceSteering(tx: Database, policy: string): Promise<void> {
  const revision = sql`${policies.revision} + 1`
  await tx.update(policies).set({ revision }).where(eq(policies.name, policy))
}
