import { and, eq, type SQL } from 'drizzle-orm'
import { cachePrefix } from '../scorers/cache.ts'
import { isAmong } from './bulk.ts'
import { readCurrent } from './examples.ts'
import { judgeReplies } from './schema/cache.ts'
import { examples, sets } from './schema/examples.ts'
import { lockSet } from './sets.ts'
import type { Database, Store } from './store.ts'

const VERSIONS_A_DELETE = 500

/** Claims, labels and scores go with their version. The judge's replies may quote it, so they too. */
async function erase(tx: Database, where: SQL | undefined): Promise<void> {
  const rows = await tx.select({ version: examples.version }).from(examples).where(where)
  for (let from = 0; from < rows.length; from += VERSIONS_A_DELETE) {
    const versions = rows.slice(from, from + VERSIONS_A_DELETE).map(({ version }) => version)
    const sources = await tx
      .delete(examples)
      .where(isAmong(examples.version, versions))
      .returning({ prompt: examples.prompt, context: examples.context })
    const prefixes = sources.map(({ prompt, context }) =>
      cachePrefix({ prompt: prompt ?? undefined, context: context ?? undefined }),
    )
    await tx.delete(judgeReplies).where(isAmong(judgeReplies.prefix, prefixes))
  }
}

/** Deletes every version, text included. Calibrations hold no text, and keep serving. */
export function deleteExample(store: Store, setName: string, key: string): Promise<void> {
  return store.transaction(async (tx) => {
    const set = await lockSet(tx, setName)
    await readCurrent(tx, set, key)
    await erase(tx, and(eq(examples.set, set), eq(examples.key, key)))
  })
}

/** As `deleteExample`, inside the caller's transaction. What is gone already is passed over. */
export async function eraseExamples(tx: Database, setName: string, keys: string[]): Promise<void> {
  const named = tx.select({ id: sets.id }).from(sets).where(eq(sets.name, setName))
  const [set] = keys.length > 0 ? await named.for('no key update') : []
  if (set) await erase(tx, and(eq(examples.set, set.id), isAmong(examples.key, keys)))
}

export function deleteSet(store: Store, name: string): Promise<void> {
  return store.transaction(async (tx) => {
    const set = await lockSet(tx, name)
    await erase(tx, eq(examples.set, set))
    await tx.delete(sets).where(eq(sets.id, set))
  })
}
