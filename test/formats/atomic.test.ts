import { linkSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { refuseOverwrite, writeAtomically } from '../../src/formats/atomic.ts'
import { scratchFolder } from '../support/cli.ts'

it('makes the folder, and leaves the old file when the new one breaks off', async () => {
  const folder = join(scratchFolder(), 'new')
  const path = join(folder, 'out.txt')
  await writeAtomically(path, 'old')
  async function* breaking() {
    yield 'new'
    throw new Error('broke off')
  }
  await expect(writeAtomically(path, breaking())).rejects.toThrow('broke off')
  expect(readFileSync(path, 'utf8')).toBe('old')
  expect(readdirSync(folder)).toEqual(['out.txt'])
})

it('says so when the path is a folder', async () => {
  await expect(writeAtomically(scratchFolder(), 'text')).rejects.toThrow('this is a folder')
})

it('knows an input under any of its names', async () => {
  const folder = scratchFolder()
  const [input, soft, hard, other] = ['in', 'soft', 'hard', 'other'].map((n) => join(folder, n))
  for (const path of [input, other]) writeFileSync(path, 'text')
  symlinkSync(input, soft)
  linkSync(input, hard)
  for (const output of [input, soft, hard]) {
    await expect(refuseOverwrite(output, [input])).rejects.toThrow('never overwritten')
  }
  await expect(refuseOverwrite(other, [input])).resolves.toBeUndefined()
})
