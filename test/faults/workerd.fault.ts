import { once } from 'node:events'
import { connect } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { beforeAll, expect, it, onTestFinished } from 'vitest'
import { saveCalibration } from '../../src/store/calibrations.ts'
import { createKey, revokeKey } from '../../src/store/keys.ts'
import { openStore } from '../../src/store/open.ts'
import { newToken } from '../../src/store/tokens.ts'
import { bundleWorker } from '../support/bundle.ts'
import { ANSWER, fitFerries, post, SOURCE } from '../support/gateway.ts'
import { startWorkerd } from '../support/workerd.ts'
import { startCluster } from './cluster.ts'
import { RECOVERY_SECONDS, REVOCATION_SECONDS, within } from './deadlines.ts'
import { startRelay } from './relay.ts'

let bundle: Awaited<ReturnType<typeof bundleWorker>>
beforeAll(async () => {
  bundle = await bundleWorker()
})

async function setUp() {
  const cluster = await startCluster()
  const store = await openStore({ url: cluster.env.DATABASE_URL })
  onTestFinished(() => store.close())
  await saveCalibration(store, 'default', await fitFerries(), { activate: true })
  const { id, key } = await createKey(store, {})
  const relay = await startRelay(cluster.env.DATABASE_URL)
  const { url } = await startWorkerd(bundle, {
    hyperdrives: { HYPERDRIVE: Object.assign(new URL(relay.url), { password: 'unused' }).href },
    bindings: { CLAIMGATE_REQUIRE_KEY: 'true' },
  })
  async function statusFor(token = key) {
    const headers = { authorization: `Bearer ${token}` }
    const reply = await post(`${url}/v1/filter`, { response: ANSWER, context: SOURCE }, headers)
    await reply.text()
    return reply.status
  }
  async function revoke(when: string) {
    await revokeKey(store, id)
    await within(REVOCATION_SECONDS, `Revocation ${when}`, async () => (await statusFor()) === 401)
  }
  return { cluster, relay, url, key, statusFor, revoke }
}

it.each([
  ['GET /ready', 'policies'],
  ['GET /v1/models', 'keys'],
])('outlives a client that resets %s while the %s load', async (line, table) => {
  const { cluster, url, key, statusFor, revoke } = await setUp()
  const release = await cluster.holdLock(`lock claimgate.${table}`)
  const socket = connect(Number(new URL(url).port), '127.0.0.1')
  socket.write(`${line} HTTP/1.1\r\nhost: gateway\r\nauthorization: Bearer ${key}\r\n\r\n`)
  await expect.poll(cluster.waitingForLocks).toBe(1)
  await once(socket.resetAndDestroy(), 'close')
  await sleep(200)
  await release()
  await within(
    RECOVERY_SECONDS,
    `Answers after a reset of ${line}`,
    async () => (await statusFor()) === 200,
  )
  expect(await (await fetch(`${url}/ready`)).json()).toEqual({ status: 'ready' })
  await revoke(`after a reset of ${line}`)
})

it('opens few connections for a stale copy or unknown keys, and recovers from silence', async () => {
  const { relay, statusFor, revoke } = await setUp()
  expect(await statusFor()).toBe(200)
  await sleep(6000)
  const [before, startedAt] = [relay.counts.connections, performance.now()]
  expect(await Promise.all(Array.from({ length: 100 }, () => statusFor()))).toEqual(
    Array(100).fill(200),
  )
  for (let count = 0; count < 100; count++) expect(await statusFor(newToken().token)).toBe(401)
  const opened = relay.counts.connections - before
  console.log(`100 requests on a stale copy, and 100 unknown keys: ${opened} connections`)
  expect(opened).toBeLessThan(12 + (2 * (performance.now() - startedAt)) / 1000)

  const comeBack = relay.goDown()
  await sleep(6000)
  expect(await statusFor()).toBe(200)
  comeBack()
  await revoke('on Workers, as the network returns')
})
