import { existsSync } from 'node:fs'
import { Command } from 'commander'
import { expect, it, onTestFinished, vi } from 'vitest'
import { withDatabase } from '../../src/cli/database.ts'
import { defineFilter } from '../../src/cli/filter.ts'
import { defineImport } from '../../src/cli/import.ts'
import { saveCalibration } from '../../src/store/calibrations.ts'
import { savePolicy } from '../../src/store/policies.ts'
import { BAD, workspace } from '../batch/workspace.ts'
import { calibration } from '../formats/calibrated.ts'
import { fixture } from '../formats/reading.ts'
import { freshDatabase, hasPostgres } from '../support/database.ts'

async function claimgate(...args: string[]) {
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined)
  const program = new Command()
  defineImport(program)
  defineFilter(program)
  try {
    await program.parseAsync(args, { from: 'user' })
    return log.mock.calls.join('\n')
  } finally {
    log.mockRestore()
  }
}

function setEnvironment(dataDir: string, url = '') {
  vi.stubEnv('CLAIMGATE_DATA_DIR', dataDir)
  vi.stubEnv('DATABASE_URL', url)
  onTestFinished(() => void vi.unstubAllEnvs())
}

it('makes no database for a file that is missing or empty', async () => {
  const { path } = workspace({ 'empty.csv': 'id,claim,label\n' })
  setEnvironment(path('data'))
  await expect(claimgate('import', path('none'), '--set', 's')).rejects.toThrow('no such file')
  await expect(claimgate('import', path('empty.csv'), '--set', 's')).rejects.toThrow('no examples')
  expect(existsSync(path('data'))).toBe(false)
})

it('imports all of a file or none, adds nothing twice, and filters by a policy', async () => {
  const sound = Array.from({ length: 1500 }, (_, id) => `{"id": ${id}, "response": "Fine."}\n`)
  const { path, read } = workspace({
    'bad.jsonl': `${sound.join('')}{"claims": [{"text": "Hm.", "label": "maybe"}]}\n`,
    'a.jsonl': fixture('claims.jsonl'),
    'a.csv': fixture('claims.csv'),
    'a.md': BAD,
  })
  const database = hasPostgres ? await freshDatabase() : undefined
  onTestFinished(() => database?.drop())
  setEnvironment(path('data'), database?.url)
  const load = (name: string, ...more: string[]) =>
    claimgate('import', path(name), '--set', 's', ...more)

  await expect(load('bad.jsonl')).rejects.toThrow(/line 1501: claims\[0\]\.label.*`trueLabels/)
  expect(await load('a.jsonl')).toBe('Set s: 3 added, 0 already there, 3 in all.')
  expect(JSON.parse(await load('a.csv', '--json'))).toMatchObject({ added: 0, total: 3 })

  await withDatabase(async (store) => {
    await saveCalibration(store, 'live', calibration, { activate: true })
    await savePolicy(store, 'live', { fallback: 'Ask a person.' })
  })
  await claimgate('filter', path('a.md'), '--policy', 'live', '--out', path('out.md'))
  expect(read('out.md')).toBe('Ask a person.\n')
})
