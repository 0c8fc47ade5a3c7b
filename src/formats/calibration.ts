import { statSync } from 'node:fs'
import type { Calibration } from '../core/calibration.ts'
import { InputError } from '../errors.ts'
import { parseCalibration } from '../library.ts'
import { decodeWhole } from './decode.ts'
import { blameFile, nameOf, readBytes } from './file.ts'
import { parseLeniently } from './json/records.ts'

/** Takes a starter's name too, unless a file is called so. */
export async function readCalibration(path: string): Promise<Calibration> {
  const isName = /^starter(:|$)/.test(path) && !statSync(path, { throwIfNoEntry: false })?.isFile()
  if (isName) return parseCalibration(path, path)
  try {
    return parseCalibration(await readJson(path), nameOf(path))
  } catch (error) {
    throw blameFile(error, path)
  }
}

/** Reads a file that Claimgate wrote, even if a shell or an editor has saved it again. */
export async function readJson(path: string): Promise<unknown> {
  const text = await decodeWhole(readBytes(path), nameOf(path))
  try {
    return parseLeniently(text, () => nameOf(path))
  } catch {
    throw new InputError(
      `${nameOf(path)}: not one JSON document. Check that this is the right file, and that it is whole.`,
      { file: path },
    )
  }
}
