import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, it, vi } from 'vitest'
import { createProgram } from '../../src/cli/program.ts'
import { readExamples } from '../../src/formats/examples.ts'
import { activate, listHistory, rollBack } from '../../src/store/calibrations.ts'
import { importExamples } from '../../src/store/import.ts'
import { findPolicy, getPolicySummary, savePolicy } from '../../src/store/policies.ts'
import type { Store } from '../../src/store/store.ts'
import { scratchFolder } from '../support/cli.ts'
import { openTestStore } from '../support/database.ts'
import { ferryExamples, fitFerries } from '../support/gateway.ts'

let store: Store
beforeAll(async () => {
  store = await openTestStore()
})
afterAll(() => store.close())
vi.mock('../../src/cli/database.ts', () => ({ withDatabase: (task) => task(store) }))

async function run(...args: string[]) {
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined)
  const error = vi.spyOn(console, 'error').mockImplementation(() => undefined)
  try {
    await createProgram().parseAsync(args, { from: 'user' })
    return log.mock.calls.join('\n')
  } finally {
    log.mockRestore()
    error.mockRestore()
  }
}

async function apply(
  content: string | Buffer | object,
  name = 'policies.json',
  ...flags: string[]
) {
  const folder = scratchFolder()
  writeFileSync(join(folder, 'fit.json'), JSON.stringify(await fitFerries()))
  const isText = typeof content === 'string' || Buffer.isBuffer(content)
  writeFileSync(join(folder, name), isText ? content : JSON.stringify(content))
  return run('policies', 'apply', join(folder, name), ...flags)
}

const YAML = `policies:
  - name: shop # the public one
    calibration: fit.json
    fallback: Ask us.
    capture: { rate: 0.1 }
  - name: trial
    mode: shadow
`

it('applies a file, and a second time changes nothing', async () => {
  const created = 'shop: created (fallback, capture, calibration)\ntrial: created (mode)'
  expect(await apply(YAML, 'a.yaml', '--dry-run')).toBe(created)
  expect(await findPolicy(store, 'shop')).toBeUndefined()
  expect(await apply(YAML, 'a.yaml')).toBe(created)
  const state = async () => [
    await getPolicySummary(store, 'shop'),
    await listHistory(store, 'shop'),
  ]
  const before = await state()
  expect(before[0]).toMatchObject({ active: (await fitFerries()).id })
  const fromWindows = Buffer.from(`\ufeff${YAML.replaceAll('\n', '\r\n')}`, 'utf16le')
  for (const same of [YAML, fromWindows, await run('policies', 'list', '--json')]) {
    expect(await apply(same, 'same')).toBe('shop: unchanged\ntrial: unchanged')
  }
  expect(await state()).toEqual(before)
})

it('gives back its default to a setting that the file leaves out', async () => {
  await savePolicy(store, 'drifted', { explain: true, upstream: 'other', capture: { rate: 1 } })
  const file = { drifted: { onFailure: 'pass' } }
  expect(await apply(file)).toBe('drifted: updated (onFailure, explain, capture, upstream)')
  const { settings } = await getPolicySummary(store, 'drifted')
  expect(settings).toMatchObject({ onFailure: 'pass', explain: false })
  expect(settings.capture ?? settings.upstream).toBeUndefined()
  expect(await apply(file)).toBe('drifted: unchanged')
})

it.each([
  [{ name: 'b', mood: 'shadow' }, /policy "b".*mood/],
  [{ mode: 'shadow' }, /policy 2.*needs a name/],
  [{ name: 'a' }, /two policies are named "a"/],
  [{ name: 'b', calibration: 'absent.json' }, /absent\.json/],
  [{ name: 'b', calibration: 7 }, /"b" has no calibration 7/],
  [{ name: 'b', upstream: 'http://127.0.0.1:1/v1' }, /not a URL/],
  [{ name: 'b/c' }, /no slash/],
])('applies nothing of a file that holds %j', async (bad, message) => {
  await expect(apply([{ name: 'a' }, bad])).rejects.toThrow(message)
  expect(await findPolicy(store, 'a')).toBeUndefined()
})

it('names the line of a slip, and refuses a file with no policy', async () => {
  await expect(apply('a:\n  mode: x\n y: [', 'p.yml')).rejects.toThrow(/p\.yml, line 3/)
  await expect(apply('{\n"a": {mode}}')).rejects.toThrow(/line 2/)
  await expect(apply('')).rejects.toThrow('no policy here')
})

it('deletes a policy, whose name can then start afresh', async () => {
  await apply({ name: 'old', mode: 'shadow', calibration: 'fit.json' })
  await run('policies', 'delete', 'old')
  expect(await run('policies', 'list')).not.toContain('old')
  expect(await findPolicy(store, 'old')).toBeUndefined()
  await expect(run('policies', 'delete', 'old')).rejects.toThrow('no policy named "old"')
  await expect(activate(store, 'old', 1)).rejects.toThrow('no policy named "old"')
  expect(await apply({ name: 'old', calibration: 1 })).toBe('old: created (calibration)')
  expect((await findPolicy(store, 'old')).settings.mode).toBe('enforce')
  await expect(rollBack(store, 'old')).rejects.toThrow('no earlier activation')
})

it.each(['set.jsonl', 'set.csv'])(
  'exports a set as %s, which reads back the same',
  async (name) => {
    await importExamples(store, 'ferries', ferryExamples)
    const file = join(scratchFolder(), name)
    await run('export', '--set', 'ferries', '--out', file)
    const read = []
    for await (const example of readExamples(file)) read.push(example)
    expect(read).toEqual(ferryExamples)
    await expect(run('export', '--set', 'absent', '--out', file)).rejects.toThrow('no set named')
    expect(readFileSync(file, 'utf8')).toContain('Ferry 29')
  },
)
