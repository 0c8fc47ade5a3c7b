import { UnavailableError } from '../../errors.ts'
import type { KeyRow } from '../../store/keys.ts'
import type { Store } from '../../store/store.ts'

/** Where nothing polls, as on Workers, a copy this old is checked before it is used. */
const STALE_MS = 3000
const PATIENCE_MS = 2000

export interface KeyCache {
  find(id: string): Promise<KeyRow | undefined>
  refresh(): Promise<void>
}

/** Holds every live key, so that none needs a query and all outlast an outage of the database. */
export function createKeyCache(store: Store): KeyCache {
  let keys = new Map<string, KeyRow>()
  let revision: number | undefined
  let checkedAt = -Infinity
  let isFailing = false
  let started = 0
  let applied = 0

  async function load(): Promise<true> {
    const turn = ++started
    // Loaded late, so that a gateway with no database loads none of its code.
    const { liveKeys } = await import('../../store/keys.ts')
    const found = await liveKeys(store, revision)
    if (found && turn > applied) {
      keys = new Map(found.keys.map((key) => [key.id, key]))
      revision = found.revision
      applied = turn
    }
    return true
  }

  async function refresh(): Promise<void> {
    // During an outage one request waits for the database, and the others go on.
    if (isFailing) checkedAt = Date.now()
    let timer: ReturnType<typeof setTimeout> | undefined
    const silence = new Promise<false>((resolve) => {
      timer = setTimeout(() => resolve(false), PATIENCE_MS)
    })
    isFailing = !(await Promise.race([load().catch(() => false), silence]))
    clearTimeout(timer)
    checkedAt = Date.now()
  }

  async function find(id: string): Promise<KeyRow | undefined> {
    if (!keys.has(id) || Date.now() - checkedAt > STALE_MS) await refresh()
    if (keys.has(id) || !isFailing) return keys.get(id)
    throw new UnavailableError(
      'The database cannot be reached, and this gateway has no copy of the key. Try again shortly.',
    )
  }

  return { find, refresh }
}
