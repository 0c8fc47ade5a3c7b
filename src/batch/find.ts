import { readdir, stat } from 'node:fs/promises'
import { basename, extname, join, relative, resolve } from 'node:path'
import { InputError } from '../errors.ts'
import { EXTENSIONS } from '../formats/answers/open.ts'
import { identityOf } from '../formats/atomic.ts'
import { explainFileError, STANDARD_INPUT } from '../formats/file.ts'

export interface Found {
  path: string
  /** Its place under an output folder. */
  relative: string
  size: number
  /** Changes when the file does. Absent for a pipe, which cannot be read twice. */
  version?: string
}

async function describe(path: string, relative: string): Promise<Found & { isFolder: boolean }> {
  const isInput = path === STANDARD_INPUT
  const found = await stat(isInput ? '/dev/stdin' : path).catch((error) => {
    if (!isInput) throw explainFileError(error, path)
  })
  const version = found?.isFile() && !isInput ? `${found.size} ${found.mtimeMs}` : undefined
  return {
    path,
    relative,
    size: found?.size ?? 0,
    version,
    isFolder: found?.isDirectory() ?? false,
  }
}

/** Hidden files, Office's lock files and links to folders are passed over. */
async function* walk(folder: string, skipped: string[], out?: string): AsyncGenerator<string> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error) => {
    throw explainFileError(error, folder)
  })
  for (const entry of entries.sort((first, second) => (first.name < second.name ? -1 : 1))) {
    const path = join(folder, entry.name)
    if (/^(\.|~\$|node_modules$)/.test(entry.name)) continue
    if (entry.isDirectory()) {
      if (resolve(path) !== out) yield* walk(path, skipped, out)
    } else if (EXTENSIONS.includes(extname(path).toLowerCase())) yield path
    else skipped.push(path)
  }
}

/** Files that are named are taken as they are. In folders, `out` and the files in `except` are not. */
export async function findFiles(
  paths: readonly string[],
  { out, except }: { out?: string; except?: ReadonlySet<string | undefined> } = {},
): Promise<{ files: Found[]; hasFolder: boolean }> {
  const files: Found[] = []
  const skipped: string[] = []
  let hasFolder = false
  for (const path of paths) {
    const found = await describe(path, path === STANDARD_INPUT ? 'standard-input' : basename(path))
    hasFolder ||= found.isFolder
    if (!found.isFolder) files.push(found)
    const under = paths.length > 1 ? basename(resolve(path)) : ''
    for await (const file of found.isFolder ? walk(path, skipped, out && resolve(out)) : []) {
      if (except?.has(await identityOf(file))) continue
      files.push(await describe(file, join(under, relative(path, file))))
    }
  }
  if (skipped.length > 0) {
    const names = skipped.slice(0, 5).join(', ') + (skipped.length > 5 ? ', …' : '')
    console.error(`Passed over ${skipped.length} of a kind that is not read: ${names}`)
  }
  if (files.length > 0 || paths.length === 0) return { files, hasFolder }
  throw new InputError(`${paths.join(', ')}: no file ends in ${EXTENSIONS.join(', ')}.`)
}
