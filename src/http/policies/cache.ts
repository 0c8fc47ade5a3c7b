import { policySettingsSchema } from '../../core/policy.ts'
import type { Resources } from '../../core/resources.ts'
import { type ClaimgateError, InputError, NotFoundError, UnavailableError } from '../../errors.ts'
import { errorFields, type Log } from '../../service/log.ts'
import { DEFAULT_POLICY } from '../../service/reach.ts'
import { createMissBudget, shareRuns, within } from '../refreshing.ts'
import { howToActivate, notSetUp, type PolicySource, prepare, type ServedPolicy } from './served.ts'

export const REFRESH_MS = 1000
/** A copy this old, as in an isolate that sat idle, is not served before the source is asked. */
const STALE_MS = 5000
/** A database that has gone silent must not hold up requests, or the next attempt. */
const PATIENCE_MS = 3000

type KeepAlive = (work: Promise<void>) => void

export interface PolicyCacheOptions {
  source: PolicySource
  resources: Resources
  log: Log
  /** Loads every policy, so that all outlast an outage. Otherwise each is loaded on first use. */
  preload?: boolean
}

export interface PolicyCache {
  /** A cached policy comes at once. `defer` is given any refresh that this starts. */
  get(name: string, defer?: KeepAlive): ServedPolicy | Promise<ServedPolicy>
  /** Ends when every change made before the call is served, or the source has failed. */
  refresh(): Promise<void>
  cached(): ServedPolicy[]
  /** Keeps a policy's gate open, even if it is replaced, until the function given back is called. */
  hold(policy: ServedPolicy): () => void
  /** Closes every gate. Call it once no request is open. */
  close(): Promise<void>
  /** Whether the last refresh reached the source. */
  isCurrent(): boolean
}

async function withinPatience<Result>(work: Promise<Result>): Promise<Result> {
  const answer = await within(Promise.all([work]), PATIENCE_MS)
  if (!answer) throw new UnavailableError('The database does not answer.')
  return answer[0]
}

/** It names no other policy, since any client may read it. */
function unknownPolicy(name: string): ClaimgateError {
  const choice = ', or pick one from "claimgate policies list" with the header x-claimgate-policy'
  if (name !== DEFAULT_POLICY) {
    return new NotFoundError(`There is no such policy. ${howToActivate('POLICY')}${choice}.`)
  }
  const message = `The policy "${name}" has no active calibration. ${howToActivate(name)}${choice}.`
  return notSetUp('no_calibration', message)
}

export function createPolicyCache(options: PolicyCacheOptions): PolicyCache {
  const { source, resources, log, preload } = options
  const entries = new Map<string, { revision: number; policy: ServedPolicy }>()
  /** The names that requests are waiting for, with how many wait for each. */
  const asked = new Map<string, number>()
  let revisions: ReadonlyMap<string, number> = new Map()
  let health: 'unknown' | 'current' | 'failing' = 'unknown'
  let checkedAt = -Infinity
  let promptedAt = -Infinity
  const misses = createMissBudget()
  /** While a scorer loads, which may take long, traffic goes on with the gates that it has. */
  let isReadying = false
  /** Every policy whose gate is open, with the number of requests that use it. */
  const users = new Map<ServedPolicy, number>()

  async function closeIfUnused(policy: ServedPolicy): Promise<void> {
    if (users.get(policy) !== 0 || entries.get(policy.name)?.policy === policy) return
    users.delete(policy)
    await policy.gate?.close().catch((error) => {
      log('error', 'scorer_close_failed', { policy: policy.name, ...errorFields(error) })
    })
  }

  function hold(policy: ServedPolicy): () => void {
    users.set(policy, (users.get(policy) ?? 0) + 1)
    let isHeld = true
    return (): void => {
      if (!isHeld) return
      isHeld = false
      users.set(policy, (users.get(policy) ?? 1) - 1)
      if (entries.get(policy.name)?.policy !== policy) closeIfUnused(policy)
    }
  }

  /**
   * A stored calibration that cannot be read refuses its own traffic, and no other policy's. That
   * is kept until the policy changes. A failure of the database may pass, so it is never kept.
   */
  async function read(name: string): Promise<ServedPolicy | undefined> {
    try {
      const policy = await withinPatience(source.find(name))
      return policy && prepare(policy, resources)
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      const refusal = notSetUp(error.code, `The policy "${name}" cannot be read. ${error.message}`)
      return { name, settings: policySettingsSchema.parse({}), refusal, proxyRefusal: refusal }
    }
  }

  async function load(name: string, revision: number): Promise<void> {
    const policy = await read(name)
    if (!policy) return
    isReadying = true
    // A gate that fails to load tries again for each answer, and until then fails as its policy says.
    await policy.gate?.ready().catch((error) => {
      log('error', 'scorer_load_failed', { policy: name, ...errorFields(error) })
    })
    isReadying = false
    users.set(policy, 0)
    // A run that was given up for lost may still end, after a newer one.
    if (revisions.get(name) !== revision) return
    entries.set(name, { revision, policy })
    const { calibration, settings, proxyRefusal } = policy
    const fields = { policy: name, mode: settings.mode, calibration: calibration?.id }
    const isFaulty = proxyRefusal && proxyRefusal.code !== 'no_calibration'
    if (isFaulty) log('warn', 'policy_refused', { ...fields, ...errorFields(proxyRefusal) })
    else if (health !== 'unknown') log('info', 'policy_loaded', fields)
  }

  async function catchUp(): Promise<void> {
    isReadying = false
    revisions = await withinPatience(source.revisions())
    for (const name of entries.keys()) if (!revisions.has(name)) entries.delete(name)
    const failures: unknown[] = []
    for (const [name, revision] of revisions) {
      const isChanged = entries.get(name)?.revision !== revision
      if (isChanged && (preload || entries.has(name) || asked.has(name))) {
        await load(name, revision).catch((error) => failures.push(error))
      }
    }
    for (const policy of users.keys()) closeIfUnused(policy)
    if (failures.length > 0) throw failures[0]
  }

  const refresh = shareRuns(async () => {
    try {
      await catchUp()
      if (health === 'failing') log('info', 'database_restored')
      health = 'current'
    } catch (error) {
      if (health !== 'failing') log('error', 'database_lost', errorFields(error))
      health = 'failing'
    }
    checkedAt = Date.now()
  })

  async function lookUp(name: string, defer?: KeepAlive): Promise<void> {
    asked.set(name, (asked.get(name) ?? 0) + 1)
    const work = refresh()
    // Workers drop a request's I/O when its client leaves, and other requests may be waiting on it.
    defer?.(work)
    // A scorer that is loading may be downloading a model, which no request waits for.
    let isDone = false
    do isDone = (await within(Promise.all([work]), PATIENCE_MS)) !== undefined
    while (!isDone && !isReadying)
    const others = (asked.get(name) ?? 1) - 1
    if (others > 0) asked.set(name, others)
    else asked.delete(name)
    if (!entries.has(name)) misses.spend()
  }

  async function getFresh(name: string, defer?: KeepAlive): Promise<ServedPolicy> {
    const isKnown = revisions.has(name) && health === 'current'
    if (isKnown || !misses.isSpent()) await lookUp(name, defer)
    const entry = entries.get(name)
    if (entry) return entry.policy
    if (isReadying && revisions.has(name)) {
      throw new UnavailableError(`The policy "${name}" is still loading. Try again shortly.`)
    }
    if (health === 'current') throw unknownPolicy(name)
    throw new UnavailableError(
      'The database cannot be reached, and this gateway has no copy of the policy. Try again shortly.',
    )
  }

  function get(name: string, defer?: KeepAlive): ServedPolicy | Promise<ServedPolicy> {
    const entry = entries.get(name)
    const age = Date.now() - checkedAt
    if (!entry || (age > STALE_MS && health === 'current' && !isReadying))
      return getFresh(name, defer)
    if (age > 2 * REFRESH_MS && Date.now() - promptedAt > REFRESH_MS) {
      promptedAt = Date.now()
      const work = refresh()
      defer?.(work)
    }
    return entry.policy
  }

  return {
    get,
    refresh,
    hold,
    async close(): Promise<void> {
      entries.clear()
      for (const policy of users.keys()) users.set(policy, 0)
      await Promise.all([...users.keys()].map(closeIfUnused))
    },
    cached: () => [...entries.values()].map(({ policy }) => policy),
    isCurrent: () => health === 'current',
  }
}
