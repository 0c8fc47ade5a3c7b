import { eq } from 'drizzle-orm'
import type { JudgeCache } from '../core/resources.ts'
import { judgeReplies } from './schema/cache.ts'
import type { Store } from './store.ts'

/** A judge cache that every worker and command on the database shares. */
export function storedCache(store: Store): JudgeCache {
  return {
    async get(key): Promise<string | undefined> {
      const rows = await store.run((db) =>
        db.select().from(judgeReplies).where(eq(judgeReplies.key, key)),
      )
      return rows.at(0)?.value
    },
    async set(key, value): Promise<void> {
      const row = { key, value, prefix: key.slice(0, key.indexOf(':') + 1) }
      await store.run((db) => db.insert(judgeReplies).values(row).onConflictDoNothing())
    },
  }
}
