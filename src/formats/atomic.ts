import { randomUUID } from 'node:crypto'
import { mkdir, open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { InputError } from '../errors.ts'
import { explainFileError, STANDARD_INPUT } from './file.ts'

/** Puts the file in place whole or not at all, and makes its folder if need be. */
export async function writeAtomically(
  path: string,
  content: string | AsyncIterable<string>,
): Promise<void> {
  try {
    // A device or a pipe, such as /dev/stdout, must be written to and never replaced.
    if (await isSpecialFile(path)) return await writeFile(path, content)
    await replace(await realpath(path).catch(() => path), content)
  } catch (error) {
    throw explainFileError(error, path)
  }
}

export async function isSpecialFile(path: string): Promise<boolean> {
  const found = await stat(path).catch(() => undefined)
  return found !== undefined && !found.isFile()
}

async function replace(path: string, content: string | AsyncIterable<string>): Promise<void> {
  const draft = `${path}.${randomUUID().slice(0, 8)}.tmp`
  await mkdir(dirname(path), { recursive: true })
  const file = await open(draft, 'wx')
  try {
    await writeFile(file, content)
    await file.sync()
    await file.close()
    await rename(draft, path)
  } catch (error) {
    await file.close()
    await rm(draft, { force: true })
    throw error
  }
}

/** The same for every name and link of one file. Undefined if there is no such file. */
export async function identityOf(path: string): Promise<string | undefined> {
  const found = await stat(path, { bigint: true }).catch(() => undefined)
  return found?.isFile() ? `${found.dev}:${found.ino}` : undefined
}

/** Throws if `output` is one of `inputs`, under whatever name. Paths not given are passed over. */
export async function refuseOverwrite(
  output: string | undefined,
  inputs: readonly (string | undefined)[],
): Promise<void> {
  if (output === undefined) return
  const identity = await identityOf(output)
  if (identity === undefined) return
  for (const input of inputs.filter((path) => path !== undefined)) {
    if ((await identityOf(input === STANDARD_INPUT ? '/dev/stdin' : input)) !== identity) continue
    throw new InputError(`${output}: this is an input, which is never overwritten. Name another.`)
  }
}
