import type { Sql } from 'postgres'
import type { EmbeddedOptions } from './embedded/embedded.ts'
import { migrate } from './migrate.ts'
import type { Store } from './store.ts'

export interface StoreOptions extends Partial<EmbeddedOptions> {
  /** A `postgres` client of your own. Closing the store leaves it open. */
  client?: Sql
  url?: string
}

export const DEFAULT_DATA_DIR = '.claimgate'

/** Opens without migrating, and loads only the driver that is needed. */
export async function connectStore(options: StoreOptions): Promise<Store> {
  const { client, url, dataDir = DEFAULT_DATA_DIR, ...embedded } = options
  if (client) return (await import('./postgres.ts')).postgresStore(client)
  if (url) return (await import('./postgres.ts')).pooledStore(url)
  return (await import('./embedded/embedded.ts')).openEmbedded({ ...embedded, dataDir })
}

/** Opens Postgres if given a client or a URL, else the embedded database, and migrates it. */
export async function openStore(options: StoreOptions = {}): Promise<Store> {
  const store = await connectStore(options)
  try {
    await migrate(store)
    return store
  } catch (error) {
    await store.close()
    throw error
  }
}

export function storeOptionsFromEnvironment(): StoreOptions {
  return {
    url: process.env.DATABASE_URL?.trim() || undefined,
    dataDir: process.env.CLAIMGATE_DATA_DIR || undefined,
    onDelay: (message) => console.error(message),
  }
}
