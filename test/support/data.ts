import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { exampleSchema } from '../../src/core/example.ts'

const folder = process.env.CLAIMGATE_DATA ?? '../shared/data'

/** Tests on the public sets run under `describe.skipIf(!hasPublicSets)`. */
export const hasPublicSets = existsSync(join(folder, 'ragtruth.jsonl'))

if (!hasPublicSets) {
  console.warn(`Skipping what needs the public sets: none in ${folder}. Set CLAIMGATE_DATA.`)
}

export const publicPath = (name: string) => join(folder, name)

export function publicSet(name: string) {
  const lines = readFileSync(publicPath(`${name}.jsonl`), 'utf8')
    .trim()
    .split('\n')
  return lines.map((line) => exampleSchema.parse(JSON.parse(line)))
}
