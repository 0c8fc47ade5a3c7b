import { readdir, stat } from 'node:fs/promises'
import { basename, extname, join, relative, resolve, sep } from 'node:path'
import { InputError } from '../../errors.ts'
import { EXTENSIONS } from '../../formats/answers/open.ts'
import { identityOf } from '../../formats/atomic.ts'
import { explainFileError, STANDARD_INPUT } from '../../formats/file.ts'
import type { FilterFlags } from '../filter.ts'

export interface Found {
  path: string
  /** Its place under an output folder. */
  relative: string
  size: number
  /** Changes when the file does. Absent for a pipe, which cannot be read twice. */
  version?: string
}

export type Product = 'filtered' | 'redline' | 'verdicts'

export interface Plan {
  /** `target` is absent for standard output. */
  inputs: (Found & { target?: string })[]
  context: string[]
  product: Product
  /** Whether verdicts go to standard output beside the product. */
  printsVerdicts: boolean
  /** Where the run notes how far it has come. Absent when there is no output file. */
  checkpoint?: string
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

async function findFiles(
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

function targetName(name: string, product: Product): string {
  return product === 'redline' ? `${name}.html` : name.replace(/\.xlsx$/i, '.csv')
}

async function isFolderPath(out: string, hasSeveral: boolean): Promise<boolean> {
  const found = await stat(out).catch(() => undefined)
  if (found) return found.isDirectory()
  return out.endsWith('/') || out.endsWith(sep) || (hasSeveral && extname(out) === '')
}

async function refuseClashes({ inputs }: Plan, read: Set<string | undefined>): Promise<void> {
  for (const target of new Set(inputs.flatMap(({ target }) => target ?? []))) {
    if (!read.has(await identityOf(target))) continue
    throw new InputError(`${target}: this is an input, which is never overwritten. Change --out.`)
  }
  if (inputs.some(({ target }) => target) || !read.has(await identityOf('/dev/stdout'))) return
  throw new InputError('Standard output goes to one of the inputs. Send it to another file.')
}

function refuseSharedTargets(inputs: Plan['inputs']): void {
  const sources = new Map<string | undefined, string>()
  for (const { path, target } of inputs) {
    const other = sources.get(target)
    if (other) {
      throw new InputError(
        `${other} and ${path} would both be written to ${target}. Name their folders instead.`,
      )
    }
    sources.set(target, path)
  }
}

async function identities(paths: readonly string[]): Promise<Set<string | undefined>> {
  const named = paths.map((path) => (path === STANDARD_INPUT ? '/dev/stdin' : path))
  return new Set((await Promise.all(named.map(identityOf))).filter(Boolean))
}

/** Settles what is read and where it goes, before anything is written. */
export async function planRun(paths: readonly string[], flags: FilterFlags): Promise<Plan> {
  const out = flags.out === '-' ? undefined : flags.out
  const context = (await findFiles(flags.context ?? [], { out })).files.map(({ path }) => path)
  const others = [...context, flags.calibration ?? [], flags.requests ?? []].flat()
  const { files, hasFolder } = await findFiles(paths, { out, except: await identities(others) })
  const toFolder = out !== undefined && (await isFolderPath(out, hasFolder || files.length > 1))
  // Verdicts are never written under a name that promises a report, a table or a folder of them.
  const takesVerdicts =
    out === undefined || !(toFolder || /\.(md|markdown|txt|html?|[ct]sv)$/i.test(out))
  if (flags.json && flags.annotate && out === undefined) {
    throw new InputError('--json and --annotate cannot share standard output. Add --out.')
  }
  const plain = flags.json && takesVerdicts ? 'verdicts' : 'filtered'
  const product = flags.annotate ? 'redline' : plain
  const inputs = files.map((file) => ({
    ...file,
    target: toFolder ? join(out, targetName(file.relative, product)) : out,
  }))
  const plan: Plan = {
    inputs,
    context,
    product,
    printsVerdicts: Boolean(flags.json) && product !== 'verdicts',
    checkpoint: out && (toFolder ? join(out, '.claimgate.checkpoint') : `${out}.checkpoint`),
  }
  await refuseClashes(plan, await identities([...files.map(({ path }) => path), ...others]))
  if (toFolder) refuseSharedTargets(inputs)
  return plan
}
