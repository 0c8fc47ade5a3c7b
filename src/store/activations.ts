import { and, asc, desc, eq, lt } from 'drizzle-orm'
import { z } from 'zod'
import type { Calibration } from '../core/calibration.ts'
import { ConflictError } from '../errors.ts'
import { type Page, type PageQuery, paginate, positionOf } from './page.ts'
import { getPolicySummary, lockPolicy, updatePolicy } from './policies.ts'
import { type CalibrationRecord, findRecord, type Reference } from './records.ts'
import { ACTIONS, history } from './schema/policies.ts'
import type { Database, Store } from './store.ts'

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
    await lockPolicy(tx, policy)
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
