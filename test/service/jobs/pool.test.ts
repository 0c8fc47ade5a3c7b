import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'
import { scoredExamples } from '../../store/scored.ts'
import { scratchFolder } from '../../support/cli.ts'
import { freshDatabase, hasPostgres } from '../../support/database.ts'
import { startServe, startService } from '../../support/serve.ts'

const PLUGIN = `
import { appendFileSync } from 'node:fs'
import { isMainThread } from 'node:worker_threads'

let isLoaded = false
function record(event) {
  isLoaded = event === 'ready'
  if (!isMainThread) appendFileSync(new URL('events.txt', import.meta.url), event + ' ')
}

export default {
  name: 'candour',
  version: 1,
  ready: () => record('ready'),
  close: () => record('close'),
  score(claims) {
    if (!isLoaded) throw new Error('not loaded')
    return claims.map(({ text }) => (text.startsWith('True') ? 0.9 : text.match(/[0-9]+/)[0] / 100))
  },
}
`

async function serve(env: Record<string, string>) {
  const { url, stop } = await startServe({
    CLAIMGATE_ADMIN_TOKEN: 'admin-secret',
    CLAIMGATE_DATA_DIR: scratchFolder(),
    ...env,
  })
  const call = async (line: string, body?: object) => {
    const [method, path] = line.split(' ')
    const headers = { authorization: 'Bearer admin-secret' }
    return (await fetch(url + path, { method, headers, body: JSON.stringify(body) })).json()
  }
  return { call, stop }
}

it('fits and filters with a plug-in on threads, and a server without it refuses by name', async () => {
  const folder = scratchFolder()
  writeFileSync(join(folder, 'candour.mjs'), PLUGIN)
  const events = () => readFileSync(join(folder, 'events.txt'), 'utf8').trim()
  const plugins = join(folder, 'candour.mjs')
  const { call, stop } = await serve({ CLAIMGATE_PLUGINS: plugins, CLAIMGATE_WORKERS: '1' })

  await call('POST /admin/sets/mine/examples', scoredExamples())
  const fit = { set: 'mine', scorers: 'candour', combine: 'mean', activate: true, evaluate: false }
  const calibration = await call('POST /admin/policies/default/calibrations', fit)
  expect(calibration).toMatchObject({ scorers: [{ name: 'candour' }] })
  expect(events()).toBe('ready close')

  const batch = await call('POST /v1/filter/batches?wait=60', scoredExamples(250))
  const { data } = await call(`GET /v1/filter/batches/${batch.id}/results`)
  expect(data[0].verdict.claims.map(({ kept }) => kept)).toEqual([true, false])
  // Three tasks, and one load.
  expect(events()).toBe('ready close ready')
  await stop('SIGTERM')
  expect(events()).toBe('ready close ready close')

  const { call: bare } = await serve({})
  const path = '/admin/policies/default'
  const refusal = { param: 'plugins', message: expect.stringContaining('"candour"') }
  const sent = await bare(`POST ${path}/calibrations`, { calibration, activate: true })
  expect(sent.error).toMatchObject(refusal)
  await bare(`POST ${path}/calibrations`, { calibration })
  expect((await bare(`PUT ${path}/active`, { version: 1 })).error).toMatchObject(refusal)
})

it.runIf(hasPostgres)('works with `worker --plugin`, which has probes and metrics', async () => {
  const folder = scratchFolder()
  const plugin = join(folder, 'candour.mjs')
  writeFileSync(plugin, PLUGIN)
  const { url: DATABASE_URL, drop } = await freshDatabase()
  onTestFinished(drop)
  const { call } = await serve({ DATABASE_URL, CLAIMGATE_WORKERS: '0' })
  await call('POST /admin/sets/mine/examples', scoredExamples())
  const fit = { set: 'mine', scorers: 'candour', combine: 'mean', evaluate: false }
  const { id } = await call('POST /admin/policies/default/calibrations?wait=0', fit)

  const flags = ['worker', '--plugin', plugin, '--port', '0']
  const worker = await startService(flags, { DATABASE_URL }, /worker_started/)
  expect((await call(`GET /admin/jobs/${id}?wait=60`)).status).toBe('completed')
  const probes = /"probes":"(.+?)"/.exec(worker.output.stderr)[1]
  const read = async (path) => (await fetch(probes + path)).text()
  expect(await read('/ready')).toBe('{"status":"ready"}')
  await expect
    .poll(() => read('/metrics'), { timeout: 30_000 })
    .toContain('claimgate_tasks_total{outcome="done"} 1')
  expect(await read('/metrics')).toContain('claimgate_jobs{kind="fit",status="queued"} 0')
  expect((await worker.stop('SIGTERM')).code).toBe(0)
})
