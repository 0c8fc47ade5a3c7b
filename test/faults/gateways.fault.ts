import { expect, it, onTestFinished } from 'vitest'
import { ANSWER, fitFerries } from '../support/gateway.ts'
import { startServe } from '../support/serve.ts'
import { startUpstream } from '../support/upstream.ts'
import { startCluster } from './cluster.ts'
import { isChecked, keepCalling, type Server, startChats } from './load.ts'

const CALIBRATIONS = 'POST /admin/policies/default/calibrations'

async function setUp() {
  const cluster = await startCluster()
  const upstream = await startUpstream(ANSWER)
  onTestFinished(upstream.close)
  return { cluster, env: { ...cluster.env, CLAIMGATE_UPSTREAM_URL: upstream.url } }
}

async function storeTwo(server: Server) {
  const [first, second] = [await fitFerries(), await fitFerries({ alpha: 0.2 })]
  await server.call(CALIBRATIONS, { calibration: first, activate: true })
  await server.call(CALIBRATIONS, second)
  return [first.id, second.id]
}

it('migrates once, and makes one admin token, when two servers start at once', async () => {
  const cluster = await startCluster()
  const release = await cluster.holdLock(
    `select pg_advisory_xact_lock(hashtext('claimgate.migrations'))`,
  )
  const env = { DATABASE_URL: cluster.env.DATABASE_URL }
  const starting = Promise.all([startServe(env), startServe(env)])
  await expect.poll(cluster.waitingForLocks).toBe(2)
  await release()
  const servers = await starting
  const tokens = servers.flatMap(({ shownToken }) => shownToken ?? [])
  expect(tokens).toHaveLength(1)
  for (const { call } of servers) {
    expect((await call('GET /admin/sets', undefined, tokens[0])).status).toBe(200)
  }
})

it('keeps serving through a crash of Postgres, and loses no acknowledged write', async () => {
  const { cluster, env } = await setUp()
  const server = await startServe({ ...env, CLAIMGATE_REQUIRE_KEY: 'true' })
  const [, second] = await storeTwo(server)
  const chats = startChats(server.url, (await server.call('POST /admin/keys', {})).json.key)
  const writes: { ids: string[]; status: number }[] = []
  const stopWriting = keepCalling(3, async (turn) => {
    const ids = [`${turn}a`, `${turn}b`]
    const examples = ids.map((id) => ({ id, response: `Private ${id}.` }))
    writes.push({
      ids,
      status: (await server.call('POST /admin/sets/s/examples', examples)).status,
    })
  })
  async function moreWrites(status: number) {
    const from = writes.length
    const count = () => writes.slice(from).filter((write) => write.status === status).length
    await expect.poll(count).toBeGreaterThan(5)
  }

  await Promise.all([chats.more(20), moreWrites(201)])
  await cluster.crash()
  await expect.poll(async () => (await server.call('GET /ready')).json.status).toBe('degraded')
  await Promise.all([chats.more(200), moreWrites(503)])
  await cluster.start()
  await moreWrites(201)
  await stopWriting()
  await server.call('PUT /admin/policies/default/active', { calibration: second })
  await chats.more(10, ({ verdict }) => verdict?.calibration === second)

  expect((await chats.finish()).filter((outcome) => !isChecked(outcome))).toEqual([])
  const stored = (await cluster.query('select key from claimgate.examples')).map(({ key }) => key)
  for (const { ids, status } of writes) {
    expect([201, 503]).toContain(status)
    expect(status === 201 ? [2] : [0, 2]).toContain(ids.filter((id) => stored.includes(id)).length)
  }
  const { code, stderr } = await server.stop('SIGTERM')
  expect(code).toBe(0)
  expect(stderr).not.toContain('Private')
})

it('activates wholly or not at all when a gateway is killed meanwhile', async () => {
  const { cluster, env } = await setUp()
  const [early, late, witness] = await Promise.all([1, 2, 3].map(() => startServe(env)))
  const [first, second] = await storeTwo(witness)
  const chats = startChats(witness.url)
  const activate = ({ call }: Server) => call('PUT /admin/policies/default/active', { id: second })
  const history = async () =>
    (await witness.call('GET /admin/policies/default/history')).json.data.map(
      (each) => each.calibration,
    )

  // This stops the activation after its line in the history, and before the policy is changed.
  const release = await cluster.holdLock('lock claimgate.policies in share mode')
  const unanswered = activate(early).catch(() => 'no answer')
  await expect.poll(cluster.waitingForLocks).toBe(1)
  await early.stop('SIGKILL')
  await release()
  expect(await unanswered).toBe('no answer')
  await chats.more(50, ({ verdict }) => verdict?.calibration === first)
  expect(await history()).toEqual([first])
  expect((await witness.call('GET /admin/policies/default')).json.active).toBe(first)

  expect((await activate(late)).status).toBe(200)
  await late.stop('SIGKILL')
  await chats.more(10, ({ verdict }) => verdict?.calibration === second)
  expect(await history()).toEqual([second, first])
  expect((await chats.finish()).filter((outcome) => !isChecked(outcome))).toEqual([])
})
