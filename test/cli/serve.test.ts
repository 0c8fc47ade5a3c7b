import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it, onTestFinished, vi } from 'vitest'
import { TRY_THIS } from '../../src/cli/serving/example.ts'
import { runCli, scratchFolder } from '../support/cli.ts'
import { CHAT, clientFor, fitFerries, latch, post, SOURCE, SUPPORTED } from '../support/gateway.ts'
import { startServe } from '../support/serve.ts'
import { startUpstream } from '../support/upstream.ts'

function saved(calibration: object) {
  const file = join(scratchFolder(), 'calibration.json')
  writeFileSync(file, JSON.stringify(calibration))
  return file
}

it('serves the bundled set as the policy "example", with no key and no server', async () => {
  const { url, output } = await startServe({ CLAIMGATE_DATA_DIR: scratchFolder() }, ['--example'])
  await vi.waitFor(() => expect(output.stdout).toContain(`curl ${url}/v1/filter`), 60_000)
  expect(output.stdout).toMatch(
    /synthetic.*Before.*Removed.*\(false\).*After.*Guarantee.*90%.*Measured/s,
  )

  const reply = await post(`${url}/v1/filter`, TRY_THIS, { 'x-claimgate-policy': 'example' })
  expect(await reply.json()).toMatchObject({ text: 'The kettle holds 1.7 litres of water.' })
  expect((await post(`${url}/v1/filter`, TRY_THIS)).status).toBe(503)

  const [, token] = /admin token.*\n\s+(\S+)/.exec(output.stderr)
  const sets = (headers) => fetch(`${url}/admin/sets/example`, { headers })
  expect((await sets({})).status).toBe(401)
  expect((await sets({ authorization: `Bearer ${token}` })).status).toBe(200)
})

it('serves a file behind a key, and finishes an open stream when told to stop', async () => {
  const release = latch()
  async function* pieces() {
    yield `${SUPPORTED} Dolphins escort every crossing. `
    await release.opened
    yield 'A ticket costs twelve crowns.'
  }
  const upstream = await startUpstream({ pieces: pieces() })
  onTestFinished(upstream.close)
  const { url, child, output, finished } = await startServe(
    { CLAIMGATE_UPSTREAM_URL: upstream.url, CLAIMGATE_UPSTREAM_KEY: 'sk-upstream' },
    ['--calibration', saved(await fitFerries({ streaming: true }))],
  )
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/)
  expect((await post(`${url}/v1/chat/completions`, CHAT)).status).toBe(401)
  expect((await (await fetch(`${url}/openapi.json`)).json()).paths).toHaveProperty('/v1/filter')

  const [key] = /cg_\S+/.exec(output.stderr)
  const stream = clientFor(url, key).chat.completions.stream(CHAT)
  await stream.emitted('content')
  child.kill('SIGTERM')
  await vi.waitFor(() => expect(output.stderr).toContain('"stopping"'), 60_000)
  release.open()
  expect(await stream.finalContent()).toBe(SOURCE)
  const { code, stderr } = await finished
  expect(code).toBe(0)
  expect(stderr).toContain('"event":"verdict"')
  expect(stderr).not.toMatch(/sk-upstream|ferry/)
})

it('does not start on a calibration that it cannot run', async () => {
  const file = saved({ ...(await fitFerries()), scorers: [{ name: 'grounding', version: 999 }] })
  const { code, stderr } = await runCli(['serve', '--port', '0', '--calibration', file])
  expect(code).toBe(1)
  expect(stderr).toMatch(/^claimgate: /)
  expect(stderr).not.toContain('listening')
})
