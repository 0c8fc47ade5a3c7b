import { and, asc, eq, gt, isNull, type SQL, sql } from 'drizzle-orm'
import * as z from 'zod'
import { ConflictError, NotFoundError, parseInput } from '../errors.ts'
import { parseCalibration } from '../library.ts'
import type { Policy } from '../monitoring/adapting.ts'
import { obstacleToAudits } from '../monitoring/audit.ts'
import { type captureSchema, keepsLabelled, storedSettingsSchema } from '../monitoring/settings.ts'
import { keepWorkedCaptures, shortenCaptures } from './monitoring/captures.ts'
import { readCalibration, readSteering } from './monitoring/watches.ts'
import { nameSchema } from './names.ts'
import { type Page, type PageQuery, paginate } from './page.ts'
import { NOW } from './schema/columns.ts'
import { calibrations, history, policies } from './schema/policies.ts'
import type { Database, Store } from './store.ts'

export const policySummarySchema = z.object({
  name: z.string(),
  settings: storedSettingsSchema,
  active: z.string().nullable().describe('The id of the active calibration.'),
  revision: z.int(),
  updatedAt: z.string(),
})

export type PolicySummary = z.output<typeof policySummarySchema>

type PolicyRow = typeof policies.$inferSelect

const IS_LIVE = isNull(policies.deletedAt)
const isNamed = (name: string): SQL | undefined => and(eq(policies.name, name), IS_LIVE)

function noSuchPolicy(name: string): NotFoundError {
  return new NotFoundError(
    (option) =>
      `There is no policy named ${JSON.stringify(name)}. Make one by fitting it a calibration with ${option('activate')}.`,
    { option: 'policy' },
  )
}

/** Only what was set is stored, so a setting that is added later has its default. */
export function summarise({ deletedAt: _deletedAt, ...row }: PolicyRow): PolicySummary {
  return { ...row, settings: parseInput(storedSettingsSchema, row.settings, `Policy ${row.name}`) }
}

/** As users see it, with the settings beside the name. */
export function flattenPolicy({
  name,
  settings,
  ...rest
}: PolicySummary): Omit<PolicySummary, 'settings'> & PolicySummary['settings'] {
  return { name, ...settings, ...rest }
}

export async function findPolicy(store: Store, name: string): Promise<Policy | undefined> {
  const [found] = await store.run(
    (db) =>
      db
        .select({ row: policies, body: calibrations.body })
        .from(policies)
        .leftJoin(calibrations, eq(calibrations.id, policies.active))
        .where(isNamed(name)),
    'policies',
  )
  if (!found) return undefined
  const { settings } = summarise(found.row)
  if (!found.body) return { name, settings }
  const calibration = parseCalibration(found.body, `Policy ${name}`)
  const { adapt } = settings
  if (!adapt) return { name, settings, calibration }
  const steering = await store.run((db) => readSteering(db, name, calibration, adapt), 'policies')
  return { name, settings, calibration, steering }
}

export async function getPolicy(store: Store, name: string): Promise<Policy> {
  const policy = await findPolicy(store, name)
  if (!policy) throw noSuchPolicy(name)
  return policy
}

export async function getPolicySummary(store: Store, name: string): Promise<PolicySummary> {
  const [row] = await store.run((db) => db.select().from(policies).where(isNamed(name)))
  if (!row) throw noSuchPolicy(name)
  return summarise(row)
}

/** A policy's revision changes with its settings, its active calibration and what steers it. */
export async function policyRevisions(store: Store): Promise<Map<string, number>> {
  const { name, revision } = policies
  const rows = await store.run(
    (db) => db.select({ name, revision }).from(policies).where(IS_LIVE),
    'policies',
  )
  return new Map(rows.map((row) => [row.name, row.revision]))
}

export function listPolicies(store: Store, query: PageQuery = {}): Promise<Page<PolicySummary>> {
  const after = and(gt(policies.name, query.cursor ?? ''), IS_LIVE)
  const fetch = async (count: number): Promise<PolicySummary[]> => {
    const rows = await store.run((db) =>
      db.select().from(policies).where(after).orderBy(asc(policies.name)).limit(count),
    )
    return rows.map(summarise)
  }
  return paginate(query, fetch, ({ name }) => name)
}

/** Every writer of a policy takes this lock, and holds it until it commits. A deleted one has it too. */
export async function lockPolicy(tx: Database, name: string): Promise<PolicyRow> {
  const [row] = await tx.select().from(policies).where(eq(policies.name, name)).for('no key update')
  if (!row) throw noSuchPolicy(name)
  return row
}

export async function lockLivePolicy(tx: Database, name: string): Promise<PolicyRow> {
  const row = await lockPolicy(tx, name)
  if (row.deletedAt) throw noSuchPolicy(name)
  return row
}

export async function lockOrCreatePolicy(tx: Database, name: string): Promise<PolicyRow> {
  parseInput(nameSchema, name, "The policy's name")
  await tx.insert(policies).values({ name, settings: {} }).onConflictDoNothing()
  const row = await lockPolicy(tx, name)
  if (row.deletedAt) await updatePolicy(tx, name, { deletedAt: null })
  return row
}

async function refuseClash(tx: Database, { settings, active }: PolicyRow): Promise<void> {
  const obstacle = settings.adapt && active && obstacleToAudits(await readCalibration(tx, active))
  if (obstacle)
    throw new ConflictError(`${obstacle} Set "adapt" to null, or use another calibration.`)
}

export async function updatePolicy(
  tx: Database,
  name: string,
  change: Partial<Pick<PolicyRow, 'settings' | 'active' | 'deletedAt'>>,
): Promise<PolicySummary> {
  const revision: SQL = sql`${policies.revision} + 1`
  const [row] = await tx
    .update(policies)
    .set({ ...change, revision, updatedAt: NOW })
    .where(eq(policies.name, name))
    .returning()
  await refuseClash(tx, row)
  return summarise(row)
}

/** Settings that `patch` leaves out stay as they are. The caller's transaction takes the lock. */
export async function configure(
  tx: Database,
  name: string,
  patch: object,
  by?: string,
): Promise<PolicySummary> {
  const row = await lockOrCreatePolicy(tx, name)
  const settings = { ...row.settings, ...patch }
  const { capture } = parseInput(storedSettingsSchema, settings, "The policy's settings")
  if (capture && 'capture' in patch) {
    const asked = patch.capture as z.input<typeof captureSchema>
    const keeps = keepsLabelled(asked, summarise(row).settings.capture)
    if (keeps) settings.capture = { ...capture, keepLabelled: true }
    await shortenCaptures(tx, name, capture.days)
    if (asked.keepLabelled || !keeps) await keepWorkedCaptures(tx, name, keeps)
  }
  await tx.insert(history).values({ policy: name, action: 'configure', settings: patch, by })
  return updatePolicy(tx, name, { settings })
}

/** Changes a policy's settings, and creates it if need be. */
export function savePolicy(
  store: Store,
  name: string,
  patch: object,
  by?: string,
): Promise<PolicySummary> {
  return store.transaction((tx) => configure(tx, name, patch, by))
}

/**
 * Its traffic is refused from now on. Its calibrations and history stay, and its captured answers
 * expire as they would have. A new policy of the same name starts with no settings.
 */
export function deletePolicy(store: Store, name: string, by?: string): Promise<void> {
  return store.transaction(async (tx) => {
    const { active: previous } = await lockLivePolicy(tx, name)
    await tx.insert(history).values({ policy: name, action: 'delete', previous, by })
    const deletedAt = new Date().toISOString()
    await updatePolicy(tx, name, { settings: {}, active: null, deletedAt })
  })
}
