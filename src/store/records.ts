import { and, desc, eq, lt, type SQL } from 'drizzle-orm'
import { z } from 'zod'
import { calibrationSchema } from '../core/calibration.ts'
import { NotFoundError } from '../errors.ts'
import { type Page, type PageQuery, paginate, positionOf } from './page.ts'
import { getPolicySummary } from './policies.ts'
import { calibrations, evaluations, policies, policyVersions } from './schema/policies.ts'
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
