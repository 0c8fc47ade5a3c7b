import { createReadStream } from 'node:fs'
import { InputError } from '../errors.ts'

export const STANDARD_INPUT = '-'

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder. Check the path.',
  ENOTDIR: 'a part of the path is not a folder. Check the path.',
  EISDIR: 'this is a folder. Name a file.',
  EACCES: 'permission denied.',
  EROFS: 'the disk is read-only.',
  ENOSPC: 'the disk is full.',
  ELOOP: 'its links go round in a circle.',
}

/** Puts the usual failures of the file system in plain words, and leaves other errors alone. */
export function explainFileError(error: unknown, path: string): unknown {
  const cause = error instanceof Error && 'code' in error && CAUSES[String(error.code)]
  return cause ? new InputError(`${path}: ${cause}`, { file: path }) : error
}

/** Marks bad input as the fault of this file, unless it is another's already. */
export function blameFile(error: unknown, path: string): unknown {
  if (error instanceof InputError) error.file ??= path
  return error
}

export function nameOf(path: string): string {
  return path === STANDARD_INPUT ? 'standard input' : path
}

export async function* readBytes(path: string): AsyncGenerator<Uint8Array> {
  try {
    yield* path === STANDARD_INPUT ? process.stdin : createReadStream(path)
  } catch (error) {
    throw explainFileError(error, path)
  }
}
