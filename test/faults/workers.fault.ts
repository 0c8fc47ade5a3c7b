import { expect, it } from 'vitest'
import { fit } from '../../src/library.ts'
import { latch } from '../support/gateway.ts'
import { harbourExamples, startJudge } from '../support/judge-server.ts'
import { startServe } from '../support/serve.ts'
import { startCluster } from './cluster.ts'
import { startWorkerProcess } from './load.ts'

const JUDGED = { scorers: 'entailment', combine: 'mean' } as const

/** A gateway that works no jobs, and a judge that can be made to hold its replies. */
async function setUp() {
  const cluster = await startCluster()
  let opened: Promise<void> | undefined
  const judge = await startJudge(() => opened?.then(() => undefined))
  function holdJudge() {
    const gate = latch()
    opened = gate.opened
    return gate.open
  }
  const env = { ...cluster.env, ...judge.env, CLAIMGATE_JUDGE_TIMEOUT_MS: '200000' }
  const server = await startServe({ ...env, CLAIMGATE_WORKERS: '0' })
  const jobAt = async (id: string) => (await server.call(`GET /admin/jobs/${id}`)).json
  return { cluster, judge, holdJudge, env, server, jobAt }
}

it('gives each item one result when a worker is killed and Postgres is restarted', async () => {
  const { cluster, judge, holdJudge, env, server, jobAt } = await setUp()
  const calibration = await fit(harbourExamples(30), { ...JUDGED, judge: judge.judge })
  await server.call('POST /admin/policies/default/calibrations', { calibration, activate: true })
  const [victim, survivor] = await Promise.all([startWorkerProcess(env), startWorkerProcess(env)])
  const items = harbourExamples(3000)
  const { id } = (await server.call('POST /v1/filter/batches', items)).json
  const tasks = async (where: string) =>
    (await cluster.query(`select 1 from claimgate_queue.job where ${where}`)).length

  await expect.poll(async () => (await jobAt(id)).done).toBeGreaterThanOrEqual(500)
  const release = holdJudge()
  // Each worker has eight calls in flight, so both are in the middle of a task.
  await expect.poll(() => judge.load.now).toBe(16)
  await victim.stop('SIGKILL')
  release()
  await expect.poll(async () => (await jobAt(id)).done).toBeGreaterThanOrEqual(1200)
  expect((await jobAt(id)).status).toBe('running')
  await cluster.restart()

  await expect.poll(() => jobAt(id)).toMatchObject({ status: 'completed', done: 3000, failed: 0 })
  const { data } = (await server.call(`GET /v1/filter/batches/${id}/results`)).json
  expect(data.map(({ verdict }) => [verdict.id, verdict.status, verdict.claims[0].text])).toEqual(
    items.map((item) => [item.id, 'checked', item.response.split(/(?<=\.) /)[0]]),
  )
  expect(await tasks('retry_count > 0')).toBeGreaterThan(0)
  expect((await survivor.stop('SIGTERM')).code).toBe(0)
})

it('activates once when a worker is killed during a fit', async () => {
  const { judge, holdJudge, env, server, jobAt } = await setUp()
  await server.call('POST /admin/sets/harbours/examples', harbourExamples(60))
  const victim = await startWorkerProcess(env)
  const release = holdJudge()
  const request = { ...JUDGED, set: 'harbours', activate: true, evaluate: false }
  const { id } = (await server.call('POST /admin/policies/default/calibrations?wait=0', request))
    .json
  await expect.poll(() => judge.load.now).toBeGreaterThan(0)
  await victim.stop('SIGKILL')
  release()
  expect((await jobAt(id)).status).toBe('running')
  expect((await server.call('GET /admin/policies/default')).status).toBe(404)

  await startWorkerProcess(env)
  await expect.poll(() => jobAt(id)).toMatchObject({ status: 'completed' })
  const { calibration } = (await jobAt(id)).result
  const { data } = (await server.call('GET /admin/policies/default/history')).json
  expect(data).toMatchObject([{ action: 'activate', calibration }])
  const { json: verdict } = await server.call('POST /v1/filter', harbourExamples(1)[0])
  expect(verdict).toMatchObject({ calibration, status: 'checked' })
})
