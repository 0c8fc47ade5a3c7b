import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import {
  createFileCache,
  offlineResources,
  resourcesFromEnvironment,
} from '../../src/batch/resources.ts'
import { runLabel } from '../../src/cli/label.ts'
import { runScore } from '../../src/cli/score.ts'
import { readAllExamples } from '../../src/formats/examples.ts'
import { fit } from '../../src/index.ts'
import { promptText } from '../../src/scorers/judge/prompts.ts'
import { readSet, streamExamples } from '../../src/store/examples.ts'
import { importExamples } from '../../src/store/import.ts'
import { openStore } from '../../src/store/open.ts'
import { scratchFolder, startCli } from '../support/cli.ts'
import { freshDatabase, hasPostgres } from '../support/database.ts'
import { harbourExamples, type Script, startJudge } from '../support/judge-server.ts'

const scorers = 'entailment'
const examples = harbourExamples(12)

async function setUp(script?: Script, given: object[] = examples) {
  const [server, folder] = [await startJudge(script), scratchFolder()]
  const [file, out] = ['in.jsonl', 'out.jsonl'].map((name) => join(folder, name))
  writeFileSync(file, given.map((example) => `${JSON.stringify(example)}\n`).join(''))
  const env = { ...server.env, CLAIMGATE_DATA_DIR: join(folder, 'data') }
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value)
  const printed: string[] = []
  for (const method of ['log', 'error'] as const) {
    vi.spyOn(console, method).mockImplementation((line) => printed.push(line))
  }
  onTestFinished(() => {
    vi.unstubAllEnvs().restoreAllMocks()
    process.exitCode = undefined
  })
  return { ...server, env, folder, file, out, printed }
}

test('score, killed midway, pays only for the rest, and a fit after it for nothing', async () => {
  const { env, file, out, calls, callsOf, printed } = await setUp(({ task, turn }) =>
    task === scorers && turn === 5 ? { fault: 'stall' } : {},
  )
  const { child, finished } = startCli(['score', file, '--scorers', scorers, '--out', out], {
    env: { ...env, CLAIMGATE_JUDGE_CONCURRENCY: '1' },
  })
  onTestFinished(() => void child.kill('SIGKILL'))
  const cached = () =>
    readdirSync(env.CLAIMGATE_DATA_DIR, { recursive: true }).filter((name) =>
      name.endsWith('.json'),
    )
  await vi.waitFor(() => expect([cached().length, calls.length]).toEqual([6, 7]), {
    timeout: 90_000,
  })
  child.kill('SIGKILL')
  await finished
  await runScore(file, { scorers, out, json: true })
  expect(JSON.parse(printed[0])).toMatchObject({ changed: 12, failed: 0, usage: { calls: 7 } })
  const scored = await readAllExamples(out)
  expect(scored).toMatchObject(examples)
  expect(scored[1].claims?.map(({ scores }) => scores)).toEqual(Array(3).fill({ entailment: 0.9 }))
  await fit(scored, { scorers, ...(await offlineResources()) })
  expect(callsOf(scorers)).toHaveLength(13)
})

test('a dry run estimates the cost, and calls and writes nothing', async () => {
  const { file, out, folder, calls, printed } = await setUp()
  await runLabel(file, { out, dryRun: true })
  expect(printed).toEqual([
    expect.stringMatching(
      /^Would label 12 of 12 examples, in about 12 calls, with [\d,]{4,} tokens in/,
    ),
  ])
  expect([calls, readdirSync(folder)]).toEqual([[], ['in.jsonl']])
})

test('an example that cannot be labelled is named and kept, and the command fails', async () => {
  const bare = { id: 'bare', response: 'It is old.' }
  const { file, out, printed } = await setUp(undefined, [bare, examples[0]])
  await runLabel(file, { out })
  expect(process.exitCode).toBe(1)
  expect(printed.join()).toContain('Example "bare": It has no "reference" or "context"')
  const [first, second] = await readAllExamples(out)
  expect([first, second.claims?.map(({ judge }) => judge)]).toEqual([bare, [true, true, false]])
})

test('mistaken flags are refused before anything is paid for', async () => {
  const { file, out, folder, calls } = await setUp()
  await expect(runScore(undefined, { scorers })).rejects.toThrow('Name one thing')
  await expect(runScore(file, { scorers, set: 'a' })).rejects.toThrow('Name one thing')
  await expect(runScore(undefined, { scorers, set: 'a', out })).rejects.toThrow('leave out --out')
  await expect(runScore(file, { scorers, out: file })).rejects.toThrow('never overwritten')
  await expect(runScore(file, { scorers: 'given:a', out })).rejects.toThrow('comes with the input')
  expect([calls, readdirSync(folder)]).toEqual([[], ['in.jsonl']])
})

test.skipIf(!hasPostgres)(
  "a set is changed in place, and the judge's labels are credited to it",
  async () => {
    const { calls, printed } = await setUp()
    const { url, drop } = await freshDatabase()
    const store = await openStore({ url })
    onTestFinished(() => store.close().then(drop))
    vi.stubEnv('DATABASE_URL', url)
    const claims = [{ text: 'It is old.', label: false }]
    await importExamples(store, 'ports', [{ context: 'It is old.', claims }])
    await runScore(undefined, { set: 'ports', scorers })
    await runLabel(undefined, { set: 'ports' })
    await runLabel(undefined, { set: 'ports', force: true })
    expect(printed.join()).toContain('Next: claimgate fit --set ports --scorers entailment')
    expect(calls.map(({ task }) => task)).toEqual(['probe', scorers, 'label'])
    expect((await readSet(store, 'ports')).examples[0].claims).toEqual([
      { ...claims[0], judge: true, scores: { entailment: 0.9 } },
    ])
    const { value } = await streamExamples(store, 'ports').next()
    expect(value.labels.filter(({ givenBy }) => givenBy === 'model:judge-1')).toMatchObject([
      { kind: 'judge' },
    ])
  },
)

test('the file cache stays out of git, and takes a half-written entry for a missing one', async () => {
  const folder = join(scratchFolder(), 'cache')
  const cache = createFileCache(folder)
  await cache.set('aa:bb', '[1]')
  expect([await cache.get('aa:bb'), await cache.get('aa:cc')]).toEqual(['[1]', undefined])
  expect(readFileSync(join(folder, '.gitignore'), 'utf8')).toBe('*\n')
  writeFileSync(join(folder, 'bb', 'aa-bb.json'), '[1')
  expect(await cache.get('aa:bb')).toBeUndefined()
})

describe('a folder of prompts', () => {
  async function read(files: Record<string, string | Buffer>) {
    const folder = join(scratchFolder(), 'prompts')
    mkdirSync(folder)
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text)
    return promptText(
      'entailment.v1',
      await resourcesFromEnvironment({ CLAIMGATE_PROMPTS_DIR: folder }),
    )
  }

  test.each(['utf8', 'utf16le'] as const)(
    'reads the same when Windows saves it as %s',
    async (encoding) => {
      const bytes = Buffer.from('\ufeffSé strict.\r\nBe brief.\r\n', encoding)
      expect(await read({ 'entailment.v1.md': bytes })).toBe('Sé strict.\nBe brief.')
    },
  )

  test.each([
    [{ 'entailmnet.md': 'a' }, 'there is no prompt "entailmnet"'],
    [{ 'entailment.md': ' ' }, 'is empty'],
    [{ 'entailment.md': 'a', 'entailment.v1.md': 'b' }, 'two files'],
    [{ 'entailment.md': Buffer.from('Sé strict', 'latin1') }, 'Save it as UTF-8'],
    [{ 'entailment.txt': 'a' }, 'no prompts here'],
  ])('is refused, case %#', async (files, message) => {
    await expect(read(files)).rejects.toThrow(message)
  })
})
