import { randomUUID } from 'node:crypto'
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises'
import { dirname, join, resolve } from 'node:path'
import type { JudgeCache } from '../core/resources.ts'
import { InputError } from '../errors.ts'

function isJson(text: string): boolean {
  try {
    JSON.parse(text)
    return true
  } catch {
    return false
  }
}

/**
 * One small file for each entry, put in place whole, so that a crash loses only the calls in
 * flight and several processes can share the folder. Nothing is created until the first entry.
 */
export function createFileCache(folder: string): JudgeCache {
  const pathOf = (key: string): string =>
    join(folder, key.slice(-2), `${key.replace(':', '-')}.json`)

  function explain(error: NodeJS.ErrnoException): never {
    throw new InputError(
      `The judge's cache in ${folder} cannot be used (${error.code}). ` +
        'Set CLAIMGATE_CACHE_DIR to a folder that can be written.',
    )
  }

  async function write(path: string, value: string): Promise<void> {
    const draft = `${path}.${randomUUID()}.tmp`
    const created = await mkdir(dirname(path), { recursive: true, mode: 0o700 })
    // Entries may quote answers, so they are kept out of the user's repository.
    if (created !== undefined && resolve(created) !== resolve(dirname(path))) {
      await writeFile(join(folder, '.gitignore'), '*\n')
    }
    await writeFile(draft, value)
    await rename(draft, path)
  }

  return {
    async get(key: string): Promise<string | undefined> {
      const text = await readFile(pathOf(key), 'utf8').catch((error: NodeJS.ErrnoException) =>
        error.code === 'ENOENT' ? '' : explain(error),
      )
      // A power cut can leave a file empty or short.
      return isJson(text) ? text : undefined
    },
    set: (key, value) => write(pathOf(key), value).catch(explain),
  }
}
