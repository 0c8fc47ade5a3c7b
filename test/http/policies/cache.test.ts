import { afterEach, beforeEach, expect, it, vi } from 'vitest'
import { InputError, UnavailableError } from '../../../src/errors.ts'
import { createProbes } from '../../../src/http/app.ts'
import { createPolicyCache } from '../../../src/http/policies/cache.ts'
import { gateForProxy } from '../../../src/http/policies/served.ts'
import { createRegistry } from '../../../src/http/telemetry/prometheus.ts'
import { editablePolicies, fitFerries, latch } from '../../support/gateway.ts'

const [first, second] = [await fitFerries(), await fitFerries({ alpha: 0.2 })]
const down = new UnavailableError('The database is down.')

beforeEach(() => vi.useFakeTimers())
afterEach(() => vi.useRealTimers())

function setUp(preload = false) {
  const source = editablePolicies()
  source.put('default', first)
  const log = vi.fn()
  const cache = createPolicyCache({ source, resources: {}, log, preload })
  const [revisions, find] = [vi.spyOn(source, 'revisions'), vi.spyOn(source, 'find')]
  const served = async (name = 'default') => (await cache.get(name)).calibration?.id
  return { source, cache, log, revisions, find, served }
}

it('makes no query for a cached policy, and reads an unchanged one only once', async () => {
  const { cache, revisions, find, served } = setUp()
  await Promise.all([served(), served(), served()])
  for (let count = 0; count < 100; count++) expect(cache.get('default')).not.toBeInstanceOf(Promise)
  expect(revisions).toHaveBeenCalledTimes(1)
  await cache.refresh()
  expect(find).toHaveBeenCalledTimes(1)
})

it('picks up an activation behind traffic, and before it after a quiet spell', async () => {
  const { source, cache, served } = setUp()
  await served()
  source.put('default', second)
  vi.advanceTimersByTime(2500)
  const deferred = []
  expect(cache.get('default', (work) => deferred.push(work)).calibration.id).toBe(first.id)
  await deferred[0]
  expect(await served()).toBe(second.id)

  source.put('default', first)
  vi.advanceTimersByTime(60_000)
  expect(await served()).toBe(first.id)
})

it('does not let a refresh under way hide a later change', async () => {
  const { source, cache, revisions, served } = setUp()
  await served()
  const [old, slow] = [await source.revisions(), latch()]
  revisions.mockReturnValueOnce(slow.opened)
  cache.refresh()
  await vi.advanceTimersByTimeAsync(1)
  source.put('default', second)
  const refreshed = cache.refresh()
  slow.open(old)
  await refreshed
  expect(await served()).toBe(second.id)
})

it('finds a new policy at once, and forgets a deleted one', async () => {
  const { source, cache, served } = setUp()
  await expect(served('new')).rejects.toThrow(/^There is no such policy(?!.*default)/)
  source.put('new', second)
  expect(await served('new')).toBe(second.id)
  source.remove('new')
  await cache.refresh()
  await expect(served('new')).rejects.toThrow('no such policy')
})

it('serves through an outage, logs it once, and catches up after', async () => {
  const { source, cache, log, revisions, served } = setUp(true)
  const ready = async () => (await createProbes(cache, createRegistry()).request('/ready')).json()
  expect(await ready()).toEqual({ status: 'ready' })
  revisions.mockRejectedValue(down)
  for (let count = 0; count < 3; count++) {
    vi.advanceTimersByTime(60_000)
    expect(await served()).toBe(first.id)
  }
  await expect(served('other')).rejects.toThrow(UnavailableError)
  expect(await ready()).toEqual({ status: 'degraded' })

  revisions.mockRestore()
  source.put('default', second)
  await cache.refresh()
  expect(await served()).toBe(second.id)
  const events = log.mock.calls.map(([, event]) => event)
  expect(events).toEqual(['database_lost', 'policy_loaded', 'database_restored'])
})

it('is not ready when it has neither the database nor a policy', async () => {
  const { cache, revisions } = setUp(true)
  revisions.mockRejectedValue(down)
  const probes = createProbes(cache, createRegistry()).onError((_, c) => c.body(null, 503))
  expect((await probes.request('/ready')).status).toBe(503)
  expect((await probes.request('/health')).status).toBe(200)
})

it('stops waiting for a database that has gone silent', async () => {
  const { revisions, served } = setUp()
  await served()
  revisions.mockReturnValue(new Promise(() => undefined))
  vi.advanceTimersByTime(60_000)
  const waiting = served()
  await vi.advanceTimersByTimeAsync(3000)
  expect(await waiting).toBe(first.id)
})

it('refuses a calibration that it cannot run, rather than serve the one before', async () => {
  const { source, cache, served } = setUp()
  await served()
  source.put('default', { ...second, scorers: [{ name: 'grounding', version: 999 }] })
  await cache.refresh()
  expect(() => gateForProxy(cache.get('default'))).toThrow(/cannot be served.*grounding/s)
})

it('lets an unreadable policy spoil no other', async () => {
  const { source, cache, find, served } = setUp(true)
  source.put('other', second)
  find.mockRejectedValueOnce(new InputError('Its format version is 2.'))
  await cache.refresh()
  expect(() => gateForProxy(cache.get('default'))).toThrow('format version')
  expect(await served('other')).toBe(second.id)
})

it('readies a gate before it serves, and closes a replaced one after its last request', async () => {
  const score = (claims) => claims.map(({ text }) => text.length)
  const calibration = await fitFerries({ scorers: [{ name: 'mine', version: 1, score }] })
  const mine = { name: 'mine', version: 1, score, ready: vi.fn(), close: vi.fn() }
  const source = editablePolicies()
  source.put('default', calibration)
  const cache = createPolicyCache({ source, resources: { plugins: [mine] }, log: vi.fn() })
  const release = cache.hold(await cache.get('default'))
  expect(mine.ready).toHaveBeenCalledTimes(1)

  source.put('default', first)
  await cache.refresh()
  await vi.advanceTimersByTimeAsync(1)
  expect(mine.close).not.toHaveBeenCalled()
  release()
  await vi.advanceTimersByTimeAsync(1)
  expect(mine.close).toHaveBeenCalledTimes(1)
})
