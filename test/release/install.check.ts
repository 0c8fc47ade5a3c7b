import { execFileSync } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { afterAll, expect, it } from 'vitest'
import { cleanEnvironment } from '../support/cli.ts'
import { installPackage } from './package.ts'

const cwd = mkdtempSync(join(tmpdir(), 'claimgate-install-'))
afterAll(() => rmSync(cwd, { recursive: true }))
const { home, path } = installPackage(cwd, ['@types/node'])
const EXAMPLES = join(home, 'examples/synthetic.jsonl')

const run = (program: string, ...args: string[]) =>
  execFileSync(program, args, {
    cwd,
    env: { ...cleanEnvironment, PATH: path },
    encoding: 'utf8',
    stdio: 'pipe',
  })

/** The packages that `args` loads, as seen by a loader hook. */
function packagesLoadedBy(...args: string[]) {
  writeFileSync(
    join(cwd, 'hooks.js'),
    `import { appendFileSync } from 'node:fs'
    export function load(url, context, next) {
      appendFileSync('loaded.txt', url + '\\n')
      return next(url, context)
    }`,
  )
  writeFileSync(
    join(cwd, 'watch.js'),
    "(await import('node:module')).register('./hooks.js', import.meta.url)",
  )
  writeFileSync(join(cwd, 'loaded.txt'), '')
  run(process.execPath, '--import', './watch.js', ...args)
  const urls = run('cat', 'loaded.txt')
  const names = [...urls.matchAll(/.*node_modules\/((?:@[^/]+\/)?[^/]+)/g)].map(([, name]) => name)
  return [...new Set(names)].sort()
}

const HEAVY = /postgres|pglite|drizzle|pg-boss|langchain|^openai$|undici/

it('migrates, imports, fits and filters', () => {
  run('claimgate', 'import', EXAMPLES, '--set', 'demo')
  run('claimgate', 'fit', '--set', 'demo', '--activate', 'default')
  const lines = run('claimgate', 'filter', EXAMPLES, '--policy', 'default', '--json')
  const verdicts = lines
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
  expect(verdicts).toHaveLength(260)
  expect(verdicts.some(({ removed }) => removed > 0)).toBe(true)
})

it.each([
  ['importing claimgate', ['--input-type=module', '-e', "import 'claimgate'"]],
  ['--help', [join(home, 'dist/cli.js'), '--help']],
])('loads no database, queue, client or LangChain for %s', (_, args) => {
  const loaded = packagesLoadedBy(...args)
  expect(loaded).toContain('zod')
  expect(loaded.filter((name) => HEAVY.test(name))).toEqual([])
})

it('gives an example in the help of every command', () => {
  const listed = run('claimgate', '--help').matchAll(/^ {2}([a-z]+) /gm)
  const commands = [...listed].map(([, name]) => name).filter((name) => name !== 'help')
  expect(commands).toContain('serve')
  for (const name of commands) {
    expect(run('claimgate', name, '--help')).toMatch(new RegExp(`Examples?:[^]*claimgate ${name}`))
  }
})

it('has types that accept a host app, and refuse a wrong option', () => {
  writeFileSync(
    join(cwd, 'host.ts'),
    `import { claimgate, createGate, fit } from 'claimgate'
    import { openStore } from 'claimgate/postgres'
    import { federatedRanks, fitConditional } from 'claimgate/stats'
    import { createWorker } from 'claimgate/worker'
    import { Hono } from 'hono'

    const calibration = await fit([], { alpha: 0.1 })
    new Hono<{ Variables: { user: string } }>().use('/v1/*', claimgate({ calibration }))
    const { kept } = await createGate({ calibration }).filter({ response: '' })
    const { coverage } = federatedRanks({ sites: 5, size: 10, alpha: 0.1 })
    const { cutoff } = fitConditional({ features: [[1]], scores: [1], alphas: [0.1] })
    export const all = [kept + coverage + cutoff([1], 0), openStore, createWorker({ calibration })]
    // @ts-expect-error
    await fit([], { alpha: 'high' })`,
  )
  const [, augmentation] = /```ts\n(import type[^`]*)```/.exec(
    readFileSync('docs/proxy.md', 'utf8'),
  )
  writeFileSync(
    join(cwd, 'client.ts'),
    `import OpenAI from 'openai'
    ${augmentation}
    const request = new OpenAI().chat.completions.create({ model: '', messages: [], claimgate: { turn: 1 } })
    export const kept: number = (await request).claimgate.choices[0].kept`,
  )
  const flags = '--noEmit --strict --skipLibCheck --module nodenext --target es2023 --types node'
  expect(run(resolve('node_modules/.bin/tsc'), ...flags.split(' '), 'host.ts', 'client.ts')).toBe(
    '',
  )
})
