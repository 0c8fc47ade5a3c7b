import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { onTestFinished, vi } from 'vitest'
import { runFilter } from '../../src/cli/filter.ts'
import { calibration, SOURCES } from '../formats/calibrated.ts'
import { scratchFolder } from '../support/cli.ts'

export const GOOD = 'The Basic plan costs $9 a month.'
export const BAD = 'Zebras founded Quuxcorp in 1742.'

export const toLines = (records: unknown[]) =>
  records.map((record) => `${JSON.stringify(record)}\n`).join('')

export const fromLines = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))

/** A folder with a calibration, its sources and `files`, and the command run in this process. */
export function workspace(files: Record<string, string | Uint8Array> = {}) {
  const folder = scratchFolder()
  const path = (name: string) => join(folder, name)
  const all = { 'calibration.json': JSON.stringify(calibration), 'sources.txt': SOURCES, ...files }
  for (const [name, content] of Object.entries(all)) {
    mkdirSync(dirname(path(name)), { recursive: true })
    writeFileSync(path(name), content)
  }
  const read = (name: string) => readFileSync(path(name), 'utf8')
  const errors = vi.spyOn(console, 'error').mockImplementation(() => undefined)
  onTestFinished(() => errors.mockRestore())
  async function filter(inputs: string[], out: string, flags = {}) {
    errors.mockClear()
    const code = await runFilter(inputs.map(path), {
      calibration: path('calibration.json'),
      context: [path('sources.txt')],
      out: path(out),
      threads: 1,
      ...flags,
    })
    return { code, messages: errors.mock.calls.join('\n') }
  }
  return { folder, path, read, filter }
}

/** Filters one file, and gives what was written. */
export async function filtered(name: string, content: string | Uint8Array, flags = {}) {
  const space = workspace({ [name]: content })
  const result = await space.filter([name], 'out', flags)
  return { ...result, output: space.read('out') }
}
