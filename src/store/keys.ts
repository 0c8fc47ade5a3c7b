import { and, asc, eq, gt, isNull, or, sql } from 'drizzle-orm'
import * as z from 'zod'
import { ConflictError, NotFoundError, parseInput } from '../errors.ts'
import { nameSchema } from './names.ts'
import { type Page, type PageQuery, paginate, positionOf } from './page.ts'
import { NOW } from './schema/columns.ts'
import { keys } from './schema/keys.ts'
import type { Database, Store } from './store.ts'
import { hashToken, newToken, ROLES } from './tokens.ts'

/** What can be changed once a key is made. */
export const keyChangeSchema = z.strictObject({
  policies: z
    .array(nameSchema)
    .min(1, 'name at least one policy, or send null for all')
    .nullish()
    .describe('The policies that it may use, its default first. Null for all'),
  expiresAt: z
    .union(
      [z.iso.datetime({ offset: true }), z.iso.date()],
      'expected a date such as 2030-01-31, or a time such as 2030-01-31T12:00:00Z',
    )
    .nullish()
    .describe('When it stops working. Null for never'),
})

export const keyRequestSchema = keyChangeSchema.extend({
  name: nameSchema.optional().describe('Who or what holds it (default: its role)'),
  role: z.enum(ROLES).default('client'),
  rateLimit: z.int32().positive().nullish().describe('Requests a minute at each gateway'),
})

export const keySchema = z.object({
  id: z.string(),
  name: z.string(),
  role: z.enum(ROLES),
  rateLimit: z.int().nullable(),
  policies: z.array(z.string()).nullable(),
  expiresAt: z.string().nullable(),
  createdBy: z.string().nullable(),
  createdAt: z.string(),
  revokedAt: z.string().nullable(),
})

export const newKeySchema = keySchema.extend({
  key: z.string().describe('The bearer token. It is shown only this once.'),
})

export type KeyRequest = z.input<typeof keyRequestSchema>
export type KeyChange = z.input<typeof keyChangeSchema>
export type Key = z.output<typeof keySchema>
export type NewKey = z.output<typeof newKeySchema>
export type KeyRow = typeof keys.$inferSelect

function shown({ hash: _hash, position: _position, revision: _revision, ...key }: KeyRow): Key {
  return key
}

/** What was sent may be a whole token, so it is not repeated. */
function noSuchKey(): NotFoundError {
  return new NotFoundError('No key has that id. `claimgate keys list` shows the ids.')
}

function toColumns(role: Key['role'], { policies, expiresAt }: KeyChange): KeyChange {
  if (role === 'admin' && policies) {
    throw new ConflictError(
      "An admin's key cannot be confined to policies, since it can make other keys. Use the role client or annotator.",
    )
  }
  // A bare date means midnight in UTC, whatever the database's time zone.
  return { policies, expiresAt: expiresAt && new Date(expiresAt).toISOString() }
}

async function insertKey(db: Database, request: KeyRequest, by?: string): Promise<NewKey> {
  const {
    role,
    name = role,
    rateLimit,
    ...reach
  } = parseInput(keyRequestSchema, request, 'The key')
  const { id, token } = newToken()
  const values = { id, hash: hashToken(token), name, role, rateLimit, createdBy: by }
  const [row] = await db
    .insert(keys)
    .values({ ...values, ...toColumns(role, reach) })
    .returning()
  return { ...shown(row), key: token }
}

export function createKey(store: Store, request: KeyRequest, by?: string): Promise<NewKey> {
  return store.run((db) => insertKey(db, request, by))
}

/** Makes an admin key if none is live. Of servers that start at once, only one gets it. */
export function createFirstAdminKey(store: Store): Promise<NewKey | undefined> {
  return store.transaction(async (tx) => {
    await tx.execute(sql`select pg_advisory_xact_lock(hashtext('claimgate.keys'))`)
    const isUnexpired = or(isNull(keys.expiresAt), gt(keys.expiresAt, NOW))
    const live = await tx.$count(
      keys,
      and(eq(keys.role, 'admin'), isNull(keys.revokedAt), isUnexpired),
    )
    return live > 0 ? undefined : insertKey(tx, { role: 'admin' })
  })
}

export async function revokeKey(store: Store, id: string): Promise<Key> {
  const revokedAt = sql`coalesce(${keys.revokedAt}, now())`
  const [row] = await store.run(
    (db) => db.update(keys).set({ revokedAt }).where(eq(keys.id, id)).returning(),
    'keys',
  )
  if (!row) throw noSuchKey()
  return shown(row)
}

/** What `change` leaves out stays as it is, and so does the token. */
export function updateKey(store: Store, id: string, change: KeyChange): Promise<Key> {
  const reach = parseInput(keyChangeSchema, change, 'The key')
  return store.run(async (db) => {
    const [found] = await db.select().from(keys).where(eq(keys.id, id))
    if (!found) throw noSuchKey()
    const columns = { ...toColumns(found.role, reach), revision: sql`${keys.revision} + 1` }
    const [row] = await db.update(keys).set(columns).where(eq(keys.id, id)).returning()
    return shown(row)
  }, 'keys')
}

export async function listKeys(store: Store, query: PageQuery = {}): Promise<Page<Key>> {
  const after = gt(keys.position, positionOf(query, 'rising'))
  const { data, next } = await paginate(
    query,
    (limit) =>
      store.run((db) =>
        db.select().from(keys).where(after).orderBy(asc(keys.position)).limit(limit),
      ),
    ({ position }) => position,
  )
  return { data: data.map(shown), next }
}

/** Every key, or nothing if none was made, changed or revoked since the revision `known`. */
export function changedKeys(
  store: Store,
  known?: number,
): Promise<{ revision: number; keys: KeyRow[] } | undefined> {
  const changes = sql<number>`(coalesce(sum(${keys.revision}), 0) + count(${keys.revokedAt}))::int`
  return store.run(async (db) => {
    const [{ revision }] = await db.select({ revision: changes }).from(keys)
    return revision === known ? undefined : { revision, keys: await db.select().from(keys) }
  }, 'keys')
}
