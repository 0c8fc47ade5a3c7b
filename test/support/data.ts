import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { exampleSchema } from '../../src/core/example.ts'
import { hashText } from '../../src/stats/random.ts'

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

/**
 * A set's answers in a seeded order of their sources, so that the first few are a fair sample. The
 * evidence of `meaning` was tuned on a quarter of the sources, which are left out; on `memerag`, on none.
 */
export function untunedSample(name: string, answers: number) {
  const draw = ({ context = '' }, seed: number) => hashText(context, seed) >>> 0
  return publicSet(name)
    .filter((example) => name === 'memerag' || draw(example, 15) % 4 !== 0)
    .sort((a, b) => draw(a, 16) - draw(b, 16))
    .slice(0, answers)
}
