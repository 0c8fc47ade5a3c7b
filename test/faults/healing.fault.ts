import { expect, it, onTestFinished } from 'vitest'
import { saveCalibration } from '../../src/store/calibrations.ts'
import { createKey, revokeKey } from '../../src/store/keys.ts'
import { openStore } from '../../src/store/open.ts'
import { newToken } from '../../src/store/tokens.ts'
import { ANSWER, fitFerries, SOURCE } from '../support/gateway.ts'
import { startServe } from '../support/serve.ts'
import { startCluster } from './cluster.ts'
import { RECOVERY_SECONDS, REVOCATION_SECONDS, within } from './deadlines.ts'
import { startWorkerProcess } from './load.ts'
import { startRelay } from './relay.ts'

const EXAMPLE = { response: ANSWER, context: SOURCE }

/** A gateway that reaches Postgres through a relay. `store` goes round it, as another gateway would. */
async function setUp(parameters = '') {
  const cluster = await startCluster()
  const store = await openStore({ url: cluster.env.DATABASE_URL })
  onTestFinished(() => store.close())
  await saveCalibration(store, 'default', await fitFerries(), { activate: true })
  const relay = await startRelay(cluster.env.DATABASE_URL)
  const env = { ...cluster.env, DATABASE_URL: relay.url + parameters }
  const server = await startServe({ ...env, CLAIMGATE_REQUIRE_KEY: 'true' })
  const statusFor = async (key?: string) =>
    (await server.call('POST /v1/filter', EXAMPLE, key)).status

  /** Gives the function that revokes a key which the gateway has accepted. */
  async function useKey() {
    const { id, key } = await createKey(store, {})
    await expect.poll(() => statusFor(key)).toBe(200)
    return async (when: string, revoke = (): Promise<unknown> => revokeKey(store, id)) => {
      const revoked = revoke(id)
      await within(
        REVOCATION_SECONDS,
        `Revocation ${when}`,
        async () => (await statusFor(key)) === 401,
      )
      await revoked
    }
  }
  return { cluster, store, relay, env, server, statusFor, useKey }
}

it('loads a policy after a statement timeout, and is not ready meanwhile', async () => {
  const { cluster, server, useKey } = await setUp('?statement_timeout=300')
  const revoke = await useKey()
  const release = await cluster.holdLock('lock claimgate.calibrations')
  await cluster.query(
    `update claimgate.policies set settings = '{"fallback":"New."}', revision = 99`,
  )
  await expect.poll(async () => (await server.call('GET /ready')).json.status).toBe('degraded')
  const ask = async () => (await server.call('POST /v1/filter', { response: 'Dolphins.' })).json
  expect((await ask()).status).toBe('withheld')
  await revoke('while a policy times out')
  await release()
  await within(
    RECOVERY_SECONDS,
    'Policy after a timeout',
    async () => (await ask()).text === 'New.',
  )
  await expect.poll(async () => (await server.call('GET /ready')).json.status).toBe('ready')
})

it('replaces connections that go silent, and frees the locks that they held', async () => {
  const { cluster, relay, server, useKey } = await setUp()
  const revoke = await useKey()
  await Promise.all(Array.from({ length: 8 }, () => server.call('GET /admin/sets')))
  // This stops a change while it holds the policy's lock.
  const release = await cluster.holdLock('lock claimgate.policy_history')
  const change = () => server.call('PUT /admin/policies/default', { explain: true })
  const lost = change()
  await expect.poll(cluster.waitingForLocks).toBe(1)
  relay.silence()
  await release()

  await Promise.all([
    revoke('over silent connections'),
    within(RECOVERY_SECONDS, 'Writes after silence', async () => (await change()).status === 200),
  ])
  expect((await lost).status).toBe(503)
  const batch = await server.call('POST /v1/filter/batches?wait=60', [EXAMPLE])
  expect(batch.json.status).toBe('completed')
})

it('serves through a network that loses everything, recovers, and stops during one', async () => {
  const { relay, env, server, statusFor, useKey } = await setUp()
  const worker = await startWorkerProcess(env)
  const revoke = await useKey()
  const comeBack = relay.goDown()
  expect((await server.call('GET /admin/sets')).status).toBe(503)
  expect(await statusFor()).toBe(200)
  comeBack()
  const lists = async () => (await server.call('GET /admin/sets')).status === 200
  await Promise.all([
    revoke('as the network returns'),
    within(RECOVERY_SECONDS, 'Admin API after an outage', lists),
  ])

  relay.goDown()
  await expect.poll(async () => (await server.call('GET /ready')).json.status).toBe('degraded')
  for (const { child } of [server, worker]) child.kill('SIGTERM')
  await within(RECOVERY_SECONDS, 'SIGTERM during an outage', async () =>
    [server, worker].every(({ child }) => child.exitCode !== null),
  )
  for (const { finished } of [server, worker]) expect(await finished).toMatchObject({ code: 0 })
})

it('revokes, activates and filters batches while thirty imports wait', async () => {
  const { cluster, server, useKey } = await setUp()
  const revoke = await useKey()
  const release = await cluster.holdLock('lock claimgate.sets')
  const imports = Array.from({ length: 30 }, (_, index) =>
    server.call(`POST /admin/sets/s${index % 10}/examples`, [{ response: `Answer ${index}.` }]),
  )
  await expect.poll(cluster.waitingForLocks).toBeGreaterThanOrEqual(3)
  await revoke('beside waiting imports', (id) => server.call(`DELETE /admin/keys/${id}`))
  expect((await server.call('PUT /admin/policies/default', { explain: true })).status).toBe(200)
  const batch = await server.call('POST /v1/filter/batches?wait=60', [EXAMPLE])
  expect(batch.json.status).toBe('completed')
  // Long enough for a statement that only waits to have been taken for a lost one.
  await new Promise((resume) => setTimeout(resume, 6000))
  await release()
  await within(RECOVERY_SECONDS, 'Imports after the lock', async () =>
    (await Promise.all(imports)).every(({ status }) => status === 201),
  )
})

it('spends next to no query on unknown and revoked keys', async () => {
  const { cluster, store, statusFor, useKey } = await setUp()
  const revoke = await useKey()
  const revoked = await createKey(store, {})
  await revokeKey(store, revoked.id)
  await cluster.query(`alter system set log_statement = 'all'`)
  await cluster.query('select pg_reload_conf()')
  const startedAt = performance.now()
  const keys = Array.from({ length: 500 }, (_, at) => (at % 2 ? revoked.key : newToken().token))
  // 503 is for a machine so busy that a lookup runs out of time.
  for (const key of keys) expect([401, 503]).toContain(await statusFor(key))
  const queries = cluster.readLog().match(/from "claimgate"\."keys"/g).length
  console.log(`${keys.length} refused keys: ${queries} queries`)
  // A poll and a lookup each second, and a few lookups at first.
  expect(queries).toBeLessThan(10 + (2 * (performance.now() - startedAt)) / 1000)
  await revoke('after refused keys')
})
