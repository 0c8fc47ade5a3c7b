import { and, asc, count, eq, gt, isNull, sql } from 'drizzle-orm'
import { z } from 'zod'
import { NotFoundError, parseInput } from '../errors.ts'
import { nameSchema } from './names.ts'
import { type Page, type PageQuery, paginate, positionOf } from './page.ts'
import { keys } from './schema/keys.ts'
import type { Database, Store } from './store.ts'
import { hashToken, newToken, ROLES } from './tokens.ts'

export const keyRequestSchema = z.strictObject({
  name: nameSchema.optional().describe('Who or what holds it (default: its role)'),
  role: z.enum(ROLES).default('client'),
  rateLimit: z.int32().positive().nullish().describe('Requests a minute at each gateway'),
})

export const keySchema = z.object({
  id: z.string(),
  name: z.string(),
  role: z.enum(ROLES),
  rateLimit: z.int().nullable(),
  createdBy: z.string().nullable(),
  createdAt: z.string(),
  revokedAt: z.string().nullable(),
})

export const newKeySchema = keySchema.extend({
  key: z.string().describe('The bearer token. It is shown only this once.'),
})

export type KeyRequest = z.input<typeof keyRequestSchema>
export type Key = z.output<typeof keySchema>
export type NewKey = z.output<typeof newKeySchema>
export type KeyRow = typeof keys.$inferSelect

function shown({ hash: _hash, position: _position, ...key }: KeyRow): Key {
  return key
}

async function insertKey(db: Database, request: KeyRequest, by?: string): Promise<NewKey> {
  const { role, name = role, rateLimit } = parseInput(keyRequestSchema, request, 'The key')
  const { id, token } = newToken()
  const values = { id, hash: hashToken(token), name, role, rateLimit, createdBy: by }
  const [row] = await db.insert(keys).values(values).returning()
  return { ...shown(row), key: token }
}

export function createKey(store: Store, request: KeyRequest, by?: string): Promise<NewKey> {
  return store.run((db) => insertKey(db, request, by))
}

/** Makes an admin key if none is live. Of servers that start at once, only one gets it. */
export function createFirstAdminKey(store: Store): Promise<NewKey | undefined> {
  return store.transaction(async (tx) => {
    await tx.execute(sql`select pg_advisory_xact_lock(hashtext('claimgate.keys'))`)
    const live = await tx.$count(keys, and(eq(keys.role, 'admin'), isNull(keys.revokedAt)))
    return live > 0 ? undefined : insertKey(tx, { role: 'admin' })
  })
}

export async function revokeKey(store: Store, id: string): Promise<Key> {
  const revokedAt = sql`coalesce(${keys.revokedAt}, now())`
  const [row] = await store.run((db) =>
    db.update(keys).set({ revokedAt }).where(eq(keys.id, id)).returning(),
  )
  // What was sent may be a whole token, so it is not repeated.
  if (!row) throw new NotFoundError('No key has that id. `claimgate keys list` shows the ids.')
  return shown(row)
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

/** The keys that work, or nothing if no key was made or revoked since the revision `known`. */
export function liveKeys(
  store: Store,
  known?: number,
): Promise<{ revision: number; keys: KeyRow[] } | undefined> {
  return store.run(async (db) => {
    const [{ made, revoked }] = await db
      .select({ made: count(), revoked: count(keys.revokedAt) })
      .from(keys)
    const revision = made + revoked
    if (revision === known) return undefined
    return { revision, keys: await db.select().from(keys).where(isNull(keys.revokedAt)) }
  })
}
