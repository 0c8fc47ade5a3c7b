import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { expect, it, onTestFinished } from 'vitest'
import { runCli, scratchFolder } from '../support/cli.ts'
import { freshDatabase, hasPostgres } from '../support/database.ts'
import { ANSWER, fitFerries, SOURCE } from '../support/gateway.ts'
import { startServe } from '../support/serve.ts'

const PATIENTLY = { timeout: 100_000, interval: 200 }
const EXAMPLE = { response: ANSWER, context: SOURCE }

/** Each on a new connection, so that the processes take turns. */
async function send(url: string, key: string, body?: object) {
  const headers = { authorization: `Bearer ${key}` }
  const sent = request(url, { method: body ? 'POST' : 'GET', headers, agent: false })
  const [reply] = await once(sent.end(JSON.stringify(body)), 'response')
  return { status: reply.statusCode, text: await text(reply) }
}

const childrenOf = (pid: number) =>
  execFileSync('ps', ['-A', '-o', 'ppid=,pid=,args='], { encoding: 'utf8' })
    .split('\n')
    .map((line) => line.trim().split(/\s+/))
    .filter((words) => words[0] === `${pid}` && words.includes('serve'))
    .map((words) => Number(words[1]))

it('serves a file from two processes with one key, adds up their metrics, and replaces one', async () => {
  const file = join(scratchFolder(), 'calibration.json')
  writeFileSync(file, JSON.stringify(await fitFerries()))
  const flags = ['--calibration', file, '--processes', '2']
  const { url, child, output, stop } = await startServe({ CLAIMGATE_REQUIRE_KEY: 'true' }, flags)
  const [key] = output.stderr.match(/cg_\S+/g)
  const counted = async () =>
    /claimgate_requests_total{route="\/v1\/filter",status="200"} (\d+)/.exec(
      (await send(`${url}/metrics`, '')).text,
    )[1]
  for (let count = 0; count < 6; count++) {
    expect((await send(`${url}/v1/filter`, key, EXAMPLE)).status).toBe(200)
  }
  expect([await counted(), await counted()]).toEqual(['6', '6'])

  const [victim, survivor] = childrenOf(child.pid)
  process.kill(victim, 'SIGKILL')
  await expect.poll(() => output.stderr, PATIENTLY).toContain('process_died')
  expect(await counted()).toBe('6')
  await expect.poll(() => childrenOf(child.pid).length, PATIENTLY).toBe(2)
  expect(childrenOf(child.pid)).toContain(survivor)
  const { code, stderr } = await stop('SIGTERM')
  expect(code).toBe(0)
  expect(stderr.match(/listening on/g)).toHaveLength(1)
})

it.runIf(hasPostgres)('shares rate limits and changes among the processes', async () => {
  const { url: DATABASE_URL, drop } = await freshDatabase()
  onTestFinished(drop)
  const env = { DATABASE_URL, CLAIMGATE_REQUIRE_KEY: 'true' }
  const { url, call } = await startServe(env, ['--processes', '2'])
  const calibration = await fitFerries()
  await call('POST /admin/policies/default/calibrations', { calibration, activate: true })
  async function statuses(key: string, count: number) {
    const found = []
    while (found.length < count) found.push((await send(`${url}/v1/filter`, key, EXAMPLE)).status)
    return found
  }
  const { id, key } = (await call('POST /admin/keys', { rateLimit: 2 })).json
  expect(await statuses(key, 4)).toEqual([200, 200, 429, 429])
  await call(`DELETE /admin/keys/${id}`)
  expect(await statuses(key, 2)).toEqual([401, 401])
})

it('says once what is wrong, and that the embedded database takes one process', async () => {
  const serve = (...flags: string[]) =>
    runCli(['serve', '--port', '0', '--processes', '2', ...flags])
  expect(await serve()).toMatchObject({ code: 1, stderr: expect.stringContaining('DATABASE_URL') })
  const { code, stderr } = await serve('--calibration', 'absent.json')
  expect([code, stderr.match(/claimgate: /g).length]).toEqual([1, 1])
})
