import type { Store } from '../../store/store.ts'
import { hashToken, idOfToken, isSameHash, type Role } from '../../store/tokens.ts'
import { HttpError } from '../errors.ts'
import { createKeyCache } from './key-cache.ts'
import { createRateLimiter } from './rate-limit.ts'

export interface Caller {
  id: string
  /** What histories and labels credit. */
  name: string
  role: Role
}

export interface KeyringOptions {
  adminToken?: string
  /** Without it, only the admin token is known. */
  store?: Store
}

export interface Keyring {
  /** Who holds this token, if anyone. Each call counts against the key's rate limit. */
  admit(token: string): Promise<Caller | undefined>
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

export function createKeyring({ adminToken, store }: KeyringOptions = {}): Keyring {
  const adminHash = adminToken ? hashToken(adminToken) : undefined
  const cache = store && createKeyCache(store)
  const countRequest = createRateLimiter()

  async function admit(token: string): Promise<Caller | undefined> {
    const hash = hashToken(token)
    if (adminHash && isSameHash(hash, adminHash)) return ADMIN
    const id = idOfToken(token)
    const key = id && (await cache?.find(id))
    if (!key || !isSameHash(hash, key.hash)) return undefined
    if (key.rateLimit !== null) {
      const seconds = countRequest(key.id, key.rateLimit)
      if (seconds > 0) throw tooMany(key.rateLimit, seconds)
    }
    return { id: key.id, name: key.name, role: key.role }
  }

  return { admit, refresh: async () => cache?.refresh() }
}
