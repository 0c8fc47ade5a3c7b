import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { createGate, fit } from '../../src/library.ts'
import { tinyExamples, writeFiles } from '../scorers/meaning/tiny-model.ts'
import { scratchFolder } from '../support/cli.ts'
import { fitFerries } from '../support/gateway.ts'
import { startServe } from '../support/serve.ts'

function serve(calibration, env = {}) {
  const path = join(scratchFolder(), 'calibration.json')
  writeFileSync(path, JSON.stringify(calibration))
  return startServe(env, ['--calibration', path])
}

it('lends its model to the scorer remote, behind the clients’ key', async () => {
  const local = await fit(tinyExamples, { scorers: `meaning:${writeFiles(scratchFolder())}` })
  const { url, call } = await serve(local, {
    CLAIMGATE_REQUIRE_KEY: 'true',
    CLAIMGATE_ADMIN_TOKEN: 'admin-token',
  })
  const remote = { url: `${url}/v1/score`, key: 'admin-token' }
  const calibration = await fit(tinyExamples, { scorers: 'remote', remote })
  const answer = { context: 'There is a ferry.', response: 'Ada says yes. Bo says no.' }
  expect((await createGate({ calibration, remote }).filter(answer)).text).toBe('Ada says yes.')

  expect((await call('POST /v1/score', { claims: ['Yes.'] }, 'wrong')).status).toBe(401)
  const bad = await call('POST /v1/score', { claims: 'Yes.' })
  expect([bad.status, bad.json.error.message]).toEqual([
    400,
    expect.stringMatching(/claims: .*array/),
  ])
  expect((await call('POST /v1/score', { pair: ['a', 'b'.repeat(5000)] })).status).toBe(400)
})

it('says so when the policy has no model', async () => {
  const { call } = await serve(await fitFerries())
  const { status, json } = await call('POST /v1/score', { claims: ['Yes.'] })
  expect([status, json.error.message]).toEqual([
    503,
    expect.stringContaining('--scorers grounding,meaning'),
  ])
})
