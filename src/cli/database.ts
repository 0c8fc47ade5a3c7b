import { openStore, storeOptionsFromEnvironment } from '../store/open.ts'
import type { Store } from '../store/store.ts'

/**
 * Gives a command the database for the length of `task`. If a server holds the embedded one, the
 * store runs through that server, which sees the command's changes before the command exits.
 */
export async function withDatabase<Result>(
  task: (store: Store) => Promise<Result>,
): Promise<Result> {
  const store = await openStore(storeOptionsFromEnvironment())
  try {
    return await task(store)
  } finally {
    await store.close()
  }
}
