import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { scoredExamples } from '../../store/scored.ts'
import { scratchFolder } from '../../support/cli.ts'
import { startServe } from '../../support/serve.ts'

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
  const { url } = await startServe({
    CLAIMGATE_ADMIN_TOKEN: 'admin-secret',
    CLAIMGATE_DATA_DIR: scratchFolder(),
    ...env,
  })
  return async (line: string, body?: object) => {
    const [method, path] = line.split(' ')
    const headers = { authorization: 'Bearer admin-secret' }
    return (await fetch(url + path, { method, headers, body: JSON.stringify(body) })).json()
  }
}

it('fits and filters with a plug-in on threads, and a server without it refuses by name', async () => {
  const folder = scratchFolder()
  writeFileSync(join(folder, 'candour.mjs'), PLUGIN)
  const events = () => readFileSync(join(folder, 'events.txt'), 'utf8').trim()
  const call = await serve({ CLAIMGATE_PLUGINS: join(folder, 'candour.mjs') })

  await call('POST /admin/sets/mine/examples', scoredExamples())
  const fit = { set: 'mine', scorers: 'candour', combine: 'mean', activate: true, evaluate: false }
  const calibration = await call('POST /admin/policies/default/calibrations', fit)
  expect(calibration).toMatchObject({ scorers: [{ name: 'candour' }] })
  expect(events()).toBe('ready close')

  const batch = await call('POST /v1/filter/batches?wait=60', scoredExamples(1))
  const { data } = await call(`GET /v1/filter/batches/${batch.id}/results`)
  expect(data[0].verdict.claims.map(({ kept }) => kept)).toEqual([true, false])
  await expect.poll(events, { timeout: 30_000 }).toBe('ready close ready close')

  const bare = await serve({})
  const path = '/admin/policies/default'
  const refusal = { param: 'plugins', message: expect.stringContaining('"candour"') }
  const sent = await bare(`POST ${path}/calibrations`, { calibration, activate: true })
  expect(sent.error).toMatchObject(refusal)
  await bare(`POST ${path}/calibrations`, { calibration })
  expect((await bare(`PUT ${path}/active`, { version: 1 })).error).toMatchObject(refusal)
})
