import { type Unzipped, unzipSync } from 'fflate'
import { type InputError, LimitError } from '../../errors.ts'

export const MEGABYTE = 1024 * 1024

/** A zip archive, which is what Word and Excel files are. */
export interface Archive {
  /** The paths of its parts. */
  paths: string[]
  /** Unzips these parts, unless they and those before them add up to more than the limit. */
  unzip(paths: readonly string[]): Unzipped
}

interface ArchiveRules {
  /** In unzipped bytes. */
  limit: number
  tooLarge: string
  damaged(cause: unknown): InputError
}

/** A part is unzipped into a buffer of its declared size, so a false size cannot fill memory. */
export function openArchive(bytes: Uint8Array, rules: ArchiveRules): Archive {
  const sizes = new Map<string, number>()
  const unzip = (filter: (path: string, size: number) => boolean): Unzipped => {
    try {
      return unzipSync(bytes, { filter: ({ name, originalSize }) => filter(name, originalSize) })
    } catch (cause) {
      throw rules.damaged(cause)
    }
  }
  unzip((path, size) => {
    sizes.set(path, (sizes.get(path) ?? 0) + size)
    return false
  })
  let total = 0
  return {
    paths: [...sizes.keys()],
    unzip(paths) {
      total += paths.reduce((sum, path) => sum + (sizes.get(path) ?? 0), 0)
      if (total > rules.limit) throw new LimitError(rules.tooLarge)
      const wanted = new Set(paths)
      return unzip((path) => wanted.has(path))
    },
  }
}

/** Where a relationship's target lies, given the folder of the part that names it. */
export function resolvePart(folder: string, target: string): string {
  return decodeURI(new URL(target, `file:///${folder}`).pathname.slice(1))
}

/** XML in an Office file is UTF-8, unless a mark says UTF-16. */
export function createXmlDecoder(bytes: Uint8Array): TextDecoder {
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8'
  return new TextDecoder(encoding, { fatal: true })
}
