import { and, asc, eq, gt, inArray, isNull, type SQL, sql } from 'drizzle-orm'
import * as z from 'zod'
import { type Message, NotFoundError, parseInput } from '../errors.ts'
import { AUDIT_SET_SUFFIX, nameSchema } from './names.ts'
import { type Page, type PageQuery, paginate, positionOf } from './page.ts'
import { examples, sets } from './schema/examples.ts'
import type { Database, Store } from './store.ts'

export const setSchema = z.object({
  id: z.int(),
  name: z.string(),
  examples: z.int(),
  labelled: z.int().describe('Examples with `errors`, or with a label on every claim.'),
  claims: z.int(),
  createdBy: z.string().nullable(),
  createdAt: z.string(),
})

export type SetSummary = z.output<typeof setSchema>

export function noSuchSet(name: string): NotFoundError {
  const opening = `There is no set named ${JSON.stringify(name)}.`
  const message: Message = name.endsWith(AUDIT_SET_SUFFIX)
    ? `${opening} A policy's audits become a set once the first is labelled, in the console or at /admin/audits.`
    : (option) => `${opening} Make one by importing a file with ${option('set', name)}.`
  return new NotFoundError(message, { option: 'set' })
}

export function currentIn(set: number | typeof sets.id): SQL | undefined {
  return and(eq(examples.set, set), isNull(examples.replacedAt))
}

export async function setId(db: Database, name: string): Promise<number> {
  const [found] = await db.select({ id: sets.id }).from(sets).where(eq(sets.name, name))
  if (!found) throw noSuchSet(name)
  return found.id
}

/** Every writer of a set's examples takes this lock, and holds it until it commits. */
export async function lockSet(tx: Database, name: string): Promise<number> {
  const query = tx.select({ id: sets.id }).from(sets).where(eq(sets.name, name))
  const [found] = await query.for('no key update')
  if (!found) throw noSuchSet(name)
  return found.id
}

export async function lockOrCreateSet(tx: Database, name: string, by?: string): Promise<number> {
  parseInput(nameSchema, name, "The set's name")
  await tx.insert(sets).values({ name, createdBy: by }).onConflictDoNothing()
  return lockSet(tx, name)
}

function summaries(db: Database, where: SQL | undefined, limit: number): Promise<SetSummary[]> {
  return db
    .select({
      id: sets.id,
      name: sets.name,
      examples: sql<number>`count(${examples.version})::int`,
      labelled: sql<number>`count(*) filter (where ${examples.labelled})::int`,
      claims: sql<number>`coalesce(sum(${examples.claimCount}), 0)::int`,
      createdBy: sets.createdBy,
      createdAt: sets.createdAt,
    })
    .from(sets)
    .leftJoin(examples, currentIn(sets.id))
    .where(where)
    .groupBy(sets.id)
    .orderBy(asc(sets.id))
    .limit(limit)
}

export async function getSet(store: Store, name: string): Promise<SetSummary> {
  const [found] = await store.run((db) => summaries(db, eq(sets.name, name), 1))
  if (!found) throw noSuchSet(name)
  return found
}

/** With `names`, only those. */
export function listSets(
  store: Store,
  query: PageQuery = {},
  names?: string[],
): Promise<Page<SetSummary>> {
  const after = and(gt(sets.id, positionOf(query, 'rising')), names && inArray(sets.name, names))
  return paginate(
    query,
    (count) => store.run((db) => summaries(db, after, count)),
    ({ id }) => id,
  )
}
