// The recipe of docs/deployment.md, with its own configuration. It needs `litellm` on the PATH.
import { spawn, spawnSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'
import { scratchFolder } from '../support/cli.ts'
import { ANSWER, CHAT, clientFor, fitFerries, SUPPORTED } from '../support/gateway.ts'
import { startServe } from '../support/serve.ts'
import { startUpstream } from '../support/upstream.ts'
import { freePort } from './cluster.ts'

const hasLiteLlm = spawnSync('which', ['litellm']).status === 0

it.runIf(hasLiteLlm)('filters what LiteLLM gets by retrying and falling back', async () => {
  const [first, spare] = [await startUpstream(ANSWER), await startUpstream(ANSWER)]
  onTestFinished(async () => void (await Promise.all([first.close(), spare.close()])))
  const [folder, port] = [scratchFolder(), await freePort()]
  const [recipe] = /# litellm\.yaml[^`]+/.exec(readFileSync('docs/deployment.md', 'utf8'))
  writeFileSync(join(folder, 'litellm.yaml'), recipe)
  writeFileSync(join(folder, 'calibration.json'), JSON.stringify(await fitFerries()))
  const env = {
    PATH: process.env.PATH,
    FIRST_URL: first.url,
    FIRST_KEY: 'sk-first',
    SPARE_URL: spare.url,
    SPARE_KEY: 'sk-spare',
    LITELLM_MASTER_KEY: 'sk-litellm-secret-of-this-test',
    // Otherwise it downloads these as it starts.
    LITELLM_LOCAL_MODEL_COST_MAP: 'True',
    LITELLM_LOCAL_ANTHROPIC_BETA_HEADERS: 'True',
  }
  const flags = ['--config', 'litellm.yaml', '--host', '127.0.0.1', '--port', `${port}`]
  const litellm = spawn('litellm', flags, { cwd: folder, env, stdio: 'ignore' })
  onTestFinished(() => void litellm.kill('SIGKILL'))
  const { url } = await startServe(
    {
      CLAIMGATE_UPSTREAM_URL: `http://127.0.0.1:${port}/v1`,
      CLAIMGATE_UPSTREAM_KEY: env.LITELLM_MASTER_KEY,
      CLAIMGATE_ADMIN_TOKEN: 'client-key',
    },
    ['--calibration', join(folder, 'calibration.json')],
  )
  const { completions } = clientFor(url, 'client-key').chat
  const asked = { ...CHAT, model: 'assistant' }
  const ask = async () => (await completions.create(asked)).choices[0].message.content
  await expect.poll(ask, { timeout: 280_000, interval: 1000 }).toBe(SUPPORTED)
  expect(await completions.stream(asked).finalContent()).toBe(SUPPORTED)
  // LiteLLM also lists each upstream's models as it starts.
  const chatsOf = ({ requests }) => requests.filter(({ body }) => body?.messages)
  expect([chatsOf(first).length, chatsOf(spare).length]).toEqual([2, 0])

  first.reply({ status: 500, json: { error: { message: 'Down.' } } })
  expect(await ask()).toBe(SUPPORTED)
  expect(chatsOf(first).length).toBeGreaterThan(3)
  expect(await completions.stream(asked).finalContent()).toBe(SUPPORTED)
  expect(chatsOf(spare).map(({ headers }) => headers.authorization)).toEqual(
    Array(2).fill('Bearer sk-spare'),
  )
})
