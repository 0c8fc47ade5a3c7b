import { UnavailableError } from '../../errors.ts'
import type { Reach } from '../../service/reach.ts'
import type { KeyRow } from '../../store/keys.ts'
import type { Store } from '../../store/store.ts'
import { hashToken, idOfToken, isSameHash, type Role } from '../../store/tokens.ts'
import { HttpError } from '../errors.ts'
import { createMissBudget, shareRuns, within } from '../refreshing.ts'

const MINUTE_MS = 60_000

/** Counts one request. It gives 0 if the request may go on, else the seconds to wait. */
export type RateLimiter = (id: string, perMinute: number) => number

/**
 * A bucket for each key, which holds a minute's requests and refills evenly. A request costs
 * `MINUTE_MS` and each millisecond earns `perMinute`, so the sums are of whole numbers.
 */
export function createRateLimiter(now: () => number = Date.now): RateLimiter {
  const buckets = new Map<string, { credit: number; at: number }>()
  return (id, perMinute) => {
    const at = now()
    const full = perMinute * MINUTE_MS
    const last = buckets.get(id) ?? { credit: full, at }
    const credit = Math.min(full, last.credit + Math.max(0, at - last.at) * perMinute)
    const isAllowed = credit >= MINUTE_MS
    buckets.set(id, { credit: isAllowed ? credit - MINUTE_MS : credit, at })
    return isAllowed ? 0 : Math.ceil((MINUTE_MS - credit) / perMinute / 1000)
  }
}

/** Where nothing polls, as on Workers, a copy this old is checked before it is used. */
const STALE_MS = 3000
const PATIENCE_MS = 2000

export interface KeyCache {
  find(id: string): Promise<KeyRow | undefined>
  refresh(): Promise<void>
}

/** Holds every key, so that none needs a query and all outlast an outage of the database. */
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
    const { changedKeys } = await import('../../store/keys.ts')
    const found = await changedKeys(store, revision)
    if (found && turn > applied) {
      keys = new Map(found.keys.map((key) => [key.id, key]))
      revision = found.revision
      applied = turn
    }
    return true
  }

  async function refresh(): Promise<void> {
    isFailing = !(await within(load(), PATIENCE_MS).catch(() => false))
    checkedAt = Date.now()
  }

  const refreshForAll = shareRuns(refresh)
  const misses = createMissBudget()

  async function find(id: string): Promise<KeyRow | undefined> {
    const isStale = Date.now() - checkedAt > STALE_MS
    if (isStale || (!keys.has(id) && !misses.isSpent())) {
      // During an outage one request waits for the database, and the others go on.
      if (isFailing) checkedAt = Date.now()
      await refreshForAll()
      if (!keys.has(id)) misses.spend()
    }
    if (keys.has(id) || !isFailing) return keys.get(id)
    throw new UnavailableError(
      'The database cannot be reached, and this gateway has no copy of the key. Try again shortly.',
    )
  }

  return { find, refresh }
}

export interface Caller extends Reach {
  id: string
  /** What histories and labels credit. */
  name: string
  role: Role
}

export interface KeyringOptions {
  adminToken?: string
  /** Without it, only the admin token is known. */
  store?: Store
  /** Counts requests for all the processes of one gateway. By default, this one counts alone. */
  countRequest?(id: string, perMinute: number): number | Promise<number>
}

export interface Keyring {
  /**
   * Who holds this token, if anyone. Each call counts against the key's rate limit. `onKey` is told
   * the id of a real key, even one that is then refused.
   */
  admit(token: string, onKey?: (id: string) => void): Promise<Caller | undefined>
  /** Reads the keys again. It never rejects. */
  refresh(): Promise<void>
}

const ADMIN: Caller = { id: 'admin-token', name: 'admin token', role: 'admin' }

function tooMany(perMinute: number, seconds: number): HttpError {
  return new HttpError(
    429,
    'rate_limit_exceeded',
    `This key may make ${perMinute} requests a minute. Try again in ${seconds} s.`,
    { 'retry-after': `${seconds}` },
  )
}

export function createKeyring(options: KeyringOptions = {}): Keyring {
  const { adminToken, store, countRequest = createRateLimiter() } = options
  const adminHash = adminToken ? hashToken(adminToken) : undefined
  const cache = store && createKeyCache(store)

  const admit: Keyring['admit'] = async (token, onKey) => {
    const hash = hashToken(token)
    if (adminHash && isSameHash(hash, adminHash)) {
      onKey?.(ADMIN.id)
      return ADMIN
    }
    const id = idOfToken(token)
    const key = id && (await cache?.find(id))
    if (!key || !isSameHash(hash, key.hash)) return undefined
    onKey?.(key.id)
    if (key.revokedAt || (key.expiresAt && Date.parse(key.expiresAt) <= Date.now()))
      return undefined
    if (key.rateLimit !== null) {
      const seconds = await countRequest(key.id, key.rateLimit)
      if (seconds > 0) throw tooMany(key.rateLimit, seconds)
    }
    return { id: key.id, name: key.name, role: key.role, policies: key.policies ?? undefined }
  }

  return { admit, refresh: async () => cache?.refresh() }
}
