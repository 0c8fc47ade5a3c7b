import { and, asc, desc, eq, lt, max, type SQL } from 'drizzle-orm'
import * as z from 'zod'
import { type Calibration, calibrationSchema } from '../core/calibration.ts'
import { contentHash } from '../core/content-hash.ts'
import { ConflictError, NotFoundError } from '../errors.ts'
import { type Page, type PageQuery, paginate, positionOf } from './page.ts'
import {
  getPolicySummary,
  lockLivePolicy,
  lockOrCreatePolicy,
  lockPolicy,
  updatePolicy,
} from './policies.ts'
import {
  ACTIONS,
  calibrations,
  evaluations,
  history,
  policies,
  policyVersions,
} from './schema/policies.ts'
import type { Database, Store } from './store.ts'

/** A calibration with its place in a policy. Saved to a file, it is a calibration file. */
export const calibrationRecordSchema = calibrationSchema.extend({
  policy: z.string(),
  version: z.int(),
  active: z.boolean(),
  set: z.string().nullable(),
  evaluation: z.looseObject({}).nullable().describe('Null until an evaluation has finished.'),
  createdBy: z.string().nullable(),
  createdAt: z.string(),
})

export type CalibrationRecord = z.output<typeof calibrationRecordSchema>

/** A calibration's id, or its version number in the policy. */
export type Reference = string | number

function referredTo(policy: string, reference: Reference): SQL | undefined {
  const one = /^\d{1,9}$/.test(`${reference}`)
    ? eq(policyVersions.version, Number(reference))
    : eq(policyVersions.calibration, `${reference}`)
  return and(eq(policyVersions.policy, policy), one)
}

async function records(
  db: Database,
  where: SQL | undefined,
  limit: number,
): Promise<CalibrationRecord[]> {
  const { policy, calibration, version, set, createdBy, createdAt } = policyVersions
  const rows = await db
    .select({
      body: calibrations.body,
      served: policies.active,
      report: evaluations.report,
      ...{ policy, version, set, createdBy, createdAt },
    })
    .from(policyVersions)
    .innerJoin(calibrations, eq(calibrations.id, calibration))
    .innerJoin(policies, eq(policies.name, policy))
    .leftJoin(
      evaluations,
      and(eq(evaluations.policy, policy), eq(evaluations.calibration, calibration)),
    )
    .where(where)
    .orderBy(desc(version))
    .limit(limit)
  return rows.map(({ body, served, report, ...place }) => ({
    ...body,
    ...place,
    active: served === body.id,
    evaluation: report && { ...report },
  }))
}

export async function findRecord(
  db: Database,
  policy: string,
  reference: Reference,
): Promise<CalibrationRecord> {
  const [found] = await records(db, referredTo(policy, reference), 1)
  if (found) return found
  throw new NotFoundError(
    `The policy ${JSON.stringify(policy)} has no calibration ${JSON.stringify(reference)}. ` +
      'GET /admin/policies/NAME/calibrations lists them.',
  )
}

export function getCalibration(
  store: Store,
  policy: string,
  reference: Reference,
): Promise<CalibrationRecord> {
  return store.run((db) => findRecord(db, policy, reference))
}

/** Newest first. */
export async function listCalibrations(
  store: Store,
  policy: string,
  query: PageQuery = {},
): Promise<Page<CalibrationRecord>> {
  await getPolicySummary(store, policy)
  const before = lt(policyVersions.version, positionOf(query, 'falling'))
  const where = and(eq(policyVersions.policy, policy), before)
  return paginate(
    query,
    (count) => store.run((db) => records(db, where, count)),
    ({ version }) => version,
  )
}

/** The versions of the examples that a calibration was fitted on. */
export async function fittedVersions(store: Store, record: CalibrationRecord): Promise<number[]> {
  const [{ versions }] = await store.run((db) =>
    db
      .select({ versions: policyVersions.examples })
      .from(policyVersions)
      .where(referredTo(record.policy, record.id)),
  )
  if (versions) return versions
  throw new NotFoundError(
    'This calibration was fitted on a file, so its examples are not stored. Fit on a set to keep them.',
  )
}

export const historyEntrySchema = z.object({
  id: z.int(),
  policy: z.string(),
  action: z.enum(ACTIONS),
  calibration: z.string().nullable(),
  previous: z.string().nullable().describe('The calibration that was active before.'),
  settings: z.custom<object>().meta({ type: 'object' }).nullable(),
  by: z.string().nullable(),
  at: z.string(),
})

export type HistoryEntry = z.output<typeof historyEntrySchema>

export interface ActivationOptions {
  by?: string
  /** Throws to refuse the calibration, before anything has changed. */
  check?: (calibration: Calibration) => void
}

/** The change and its line in the history commit together. */
export async function makeActive(
  tx: Database,
  policy: string,
  calibration: string,
  by?: string,
  action: 'activate' | 'rollback' = 'activate',
): Promise<void> {
  const { active: previous } = await lockPolicy(tx, policy)
  if (previous === calibration) return
  await tx.insert(history).values({ policy, action, calibration, previous, by })
  await updatePolicy(tx, policy, { active: calibration })
}

export function activate(
  store: Store,
  policy: string,
  reference: Reference,
  { by, check }: ActivationOptions = {},
): Promise<CalibrationRecord> {
  return store.transaction(async (tx) => {
    const record = await findRecord(tx, policy, reference)
    await lockLivePolicy(tx, policy)
    check?.(record)
    await makeActive(tx, policy, record.id, by)
    return { ...record, active: true }
  })
}

/** The activations that have not been rolled back, oldest first. */
async function standing(tx: Database, policy: string): Promise<string[]> {
  const entries = await tx
    .select({ action: history.action, calibration: history.calibration })
    .from(history)
    .where(eq(history.policy, policy))
    .orderBy(asc(history.id))
  const stack: string[] = []
  for (const { action, calibration } of entries) {
    if (action === 'rollback') stack.pop()
    else if (action === 'delete') stack.length = 0
    else if (calibration) stack.push(calibration)
  }
  return stack
}

export async function canRollBack(store: Store, policy: string): Promise<boolean> {
  return (await store.run((db) => standing(db, policy))).length > 1
}

/** Undoes the last activation that stands, so that each call goes one further back. */
export function rollBack(
  store: Store,
  policy: string,
  { by, check }: ActivationOptions = {},
): Promise<CalibrationRecord> {
  return store.transaction(async (tx) => {
    await lockLivePolicy(tx, policy)
    const earlier = (await standing(tx, policy)).at(-2)
    if (!earlier) {
      throw new ConflictError(
        `The policy ${JSON.stringify(policy)} has no earlier activation to go back to.`,
      )
    }
    const record = await findRecord(tx, policy, earlier)
    check?.(record)
    await makeActive(tx, policy, earlier, by, 'rollback')
    return { ...record, active: true }
  })
}

/** Newest first. */
export async function listHistory(
  store: Store,
  policy: string,
  query: PageQuery = {},
): Promise<Page<HistoryEntry>> {
  await getPolicySummary(store, policy)
  const where = and(eq(history.policy, policy), lt(history.id, positionOf(query, 'falling')))
  return paginate(
    query,
    (count) =>
      store.run((db) =>
        db.select().from(history).where(where).orderBy(desc(history.id)).limit(count),
      ),
    ({ id }) => id,
  )
}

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
