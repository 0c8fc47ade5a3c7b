import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

export const FIXTURES = join(import.meta.dirname, 'fixtures')

/** What `freeze.ts` kept of each release. These files are never edited. */
export const releases = readdirSync(FIXTURES).map((version) => {
  const folder = join(FIXTURES, version)
  const text = (name: string) => readFileSync(join(folder, name), 'utf8')
  return {
    version,
    text,
    json: (name: string) => JSON.parse(text(name)),
    calibrations: readdirSync(join(folder, 'calibrations')),
  }
})
