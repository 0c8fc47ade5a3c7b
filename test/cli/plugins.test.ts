import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'
import { resourcesFromEnvironment } from '../../src/batch/resources.ts'
import { fromLines, toLines } from '../batch/workspace.ts'
import { runCli, scratchFolder } from '../support/cli.ts'
import { CHAT, clientFor, ferryExamples } from '../support/gateway.ts'
import { startServe } from '../support/serve.ts'
import { startUpstream } from '../support/upstream.ts'

const KEPT = 'The ferry leaves at noon.'
const ANSWER = `${KEPT} It serves lobster.`

/** Notes what each thread does. With HOLD set, the main thread crawls until another has scored. */
const PLUGIN = `
import { appendFileSync, readFileSync } from 'node:fs'
import { setTimeout } from 'node:timers/promises'
import { threadId } from 'node:worker_threads'
const log = new URL('log', import.meta.url)
const note = (event) => appendFileSync(log, event + ' ' + threadId + '\\n')
let isShared = !process.env.HOLD
export default {
  name: 'no-lobster',
  version: 1,
  ready: () => note('ready'),
  close: () => note('close'),
  async score(claims) {
    if (threadId > 0) note('score')
    else isShared ||= readFileSync(log, 'utf8').includes('score')
    if (threadId === 0 && !isShared) await setTimeout(1000)
    return claims.map(({ text }) => (text.includes('lobster') ? 0 : 1))
  },
}`

it('fits, serves and filters on threads with a scorer of its own', async () => {
  const cwd = scratchFolder()
  const [plugin, calibration] = [join(cwd, 'mine, too.mjs'), join(cwd, 'calibration.json')]
  writeFileSync(plugin, PLUGIN)
  const fit = ['fit', '-', '--scorers', 'no-lobster', '--combine', 'mean', '--out', calibration]
  const input = toLines(ferryExamples)
  const fitted = await runCli([...fit, '--plugin', 'mine, too.mjs'], { cwd, input })
  expect(fitted.stdout, fitted.stderr).toContain('the scorers no-lobster')

  const upstream = await startUpstream(ANSWER)
  onTestFinished(upstream.close)
  const flags = ['--calibration', calibration, '--plugin', plugin]
  const { url } = await startServe({ CLAIMGATE_UPSTREAM_URL: upstream.url }, flags)
  const completion = await clientFor(url).chat.completions.create(CHAT)
  expect(completion.choices[0].message.content).toBe(KEPT)

  writeFileSync(join(cwd, 'log'), '')
  const answers = toLines(Array(40_000).fill({ response: ANSWER }))
  const batch = { cwd, input: answers, env: { HOLD: '1' } }
  const { stdout, code } = await runCli(['filter', ...flags, '--threads', '2'], batch)
  expect(code).toBe(0)
  expect(fromLines(stdout).filter(({ response }) => response === KEPT)).toHaveLength(40_000)
  const log = readFileSync(join(cwd, 'log'), 'utf8')
  for (const event of [/ready 0/, /score [1-9]/, /close [1-9]/, /close 0/])
    expect(log).toMatch(event)

  const refused = await runCli(['filter', '--calibration', calibration], { cwd, input })
  expect(refused).toMatchObject({ code: 1, stdout: '' })
  expect(refused.stderr).toMatch(/^claimgate: .*no-lobster/)
})

it.each([
  [undefined, 'no such plug-in file'],
  ['export default {', 'does not load'],
  ['throw new Error("no model")', 'no model'],
  ['export const mine = {}', 'exports no scorer'],
  ['export default []', 'exports no scorer'],
  ['export default { name: "mine", version: 1 }', 'score: expected a function'],
])('refuses the module %s', async (source, message) => {
  const file = join(scratchFolder(), 'mine.mjs')
  if (source) writeFileSync(file, source)
  const loading = resourcesFromEnvironment({ CLAIMGATE_PLUGINS: file })
  await expect(loading).rejects.toThrow(`${file}: `)
  await expect(loading).rejects.toThrow(message)
})

it('loads every module that the variable lists, each with one scorer or several', async () => {
  const scorer = (name) => `{ name: '${name}', version: 1, score: () => [] }`
  const paths = [scorer('a'), `[${scorer('b')}, ${scorer('c')}]`].map((exported) => {
    const file = join(scratchFolder(), 'mine.mjs')
    writeFileSync(file, `export default ${exported}`)
    return file
  })
  const { plugins } = await resourcesFromEnvironment({ CLAIMGATE_PLUGINS: paths.join(', ') })
  expect(plugins.map(({ name }) => name)).toEqual(['a', 'b', 'c'])
})
