import { eq, max } from 'drizzle-orm'
import type { Calibration } from '../core/calibration.ts'
import { contentHash } from '../core/content-hash.ts'
import { ConflictError } from '../errors.ts'
import { makeActive } from './activations.ts'
import { lockOrCreatePolicy } from './policies.ts'
import { type CalibrationRecord, findRecord } from './records.ts'
import { calibrations, evaluations, policyVersions } from './schema/policies.ts'
import type { Database, Store } from './store.ts'

export interface SaveOptions {
  set?: string
  /** From `readSet`: the versions of the examples that were fitted. */
  versions?: number[]
  activate?: boolean
  by?: string
}

async function insertBody(tx: Database, calibration: Calibration): Promise<void> {
  const { id } = calibration
  await tx.insert(calibrations).values({ id, body: calibration }).onConflictDoNothing()
  const [{ body }] = await tx.select().from(calibrations).where(eq(calibrations.id, id))
  if (contentHash(body) !== contentHash(calibration)) {
    throw new ConflictError(
      `A different calibration is stored under the id ${id}, so one of them was edited. Fit again.`,
    )
  }
}

/** `saveCalibration`, inside the caller's transaction. */
export async function addCalibration(
  tx: Database,
  policy: string,
  calibration: Calibration,
  { set, versions, activate, by }: SaveOptions = {},
): Promise<CalibrationRecord> {
  await lockOrCreatePolicy(tx, policy)
  await insertBody(tx, calibration)
  const [{ last }] = await tx
    .select({ last: max(policyVersions.version) })
    .from(policyVersions)
    .where(eq(policyVersions.policy, policy))
  const row = { policy, calibration: calibration.id, version: (last ?? 0) + 1 }
  await tx
    .insert(policyVersions)
    .values({ ...row, set, examples: versions, createdBy: by })
    .onConflictDoNothing()
  if (activate) await makeActive(tx, policy, calibration.id, by)
  return findRecord(tx, policy, calibration.id)
}

/**
 * Stores a calibration as the next version of a policy, which is created if need be. One that the
 * policy already has keeps its version.
 */
export function saveCalibration(
  store: Store,
  policy: string,
  calibration: Calibration,
  options?: SaveOptions,
): Promise<CalibrationRecord> {
  return store.transaction((tx) => addCalibration(tx, policy, calibration, options))
}

export async function saveEvaluation(
  tx: Database,
  { policy, id }: Pick<CalibrationRecord, 'policy' | 'id'>,
  report: object,
): Promise<void> {
  await tx
    .insert(evaluations)
    .values({ policy, calibration: id, report })
    .onConflictDoUpdate({ target: [evaluations.policy, evaluations.calibration], set: { report } })
}
