import { readdir, stat } from 'node:fs/promises'
import { basename, extname, join, relative, resolve, sep } from 'node:path'
import { InputError } from '../errors.ts'
import { EXTENSIONS } from '../formats/answers/open.ts'
import { identityOf } from '../formats/atomic.ts'
import { explainFileError, STANDARD_INPUT } from '../formats/file.ts'
import { findExtension } from '../formats/sniff.ts'
import type { Product } from './job.ts'
import { nameOutput } from './product.ts'

export interface FoundFile {
  path: string
  /** Its place under an output folder. */
  relative: string
  size: number
  /** Changes when the file does. Absent for a pipe, which cannot be read twice. */
  version?: string
}

async function describe(
  path: string,
  relative: string,
): Promise<FoundFile & { isFolder: boolean }> {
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
    if (/^(\.|~\$|(node_modules|Thumbs\.db|desktop\.ini)$)/.test(entry.name)) continue
    if (entry.isDirectory()) {
      if (resolve(path) !== out) yield* walk(path, skipped, out)
    } else if (EXTENSIONS.includes(findExtension(path))) yield path
    else skipped.push(path)
  }
}

/** Files that are named are taken as they are. In folders, `out` and the files in `except` are not. */
export async function findFiles(
  paths: readonly string[],
  { out, onSkipped }: { out?: string; onSkipped(count: number, names: string): void },
  except?: ReadonlySet<string | undefined>,
): Promise<{ files: FoundFile[]; hasFolder: boolean }> {
  const files: FoundFile[] = []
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
    onSkipped(skipped.length, names)
  }
  if (files.length > 0 || paths.length === 0) return { files, hasFolder }
  throw new InputError(`${paths.join(', ')}: no file ends in ${EXTENSIONS.join(', ')}.`)
}

export interface FilePlanOptions {
  /** A file or a folder to write to. By default, or for `-`, standard output. */
  out?: string
  /** Gives verdicts. */
  json?: boolean
  /** Gives a redline. */
  annotate?: boolean
  /** Files and folders of sources. */
  context?: readonly string[]
  /** Goes on without a source that cannot be read. By default that is an error. */
  skipUnreadable?: boolean
  /** The input file of an OpenAI batch. */
  requests?: string
  /** The calibration's own file, which is neither filtered nor overwritten. */
  calibrationFile?: string
  onNotice(message: string): void
}

export interface FilePlan {
  /** `target` is absent for standard output. */
  inputs: (FoundFile & { target?: string })[]
  context: string[]
  product: Product
  /** Whether verdicts go to standard output beside the product. */
  printsVerdicts: boolean
  /** Where the run notes how far it has come. Absent when there is no output file. */
  checkpoint?: string
}

export function draftPath(target: string): string {
  return `${target}.partial`
}

async function isFolderPath(out: string, hasSeveral: boolean): Promise<boolean> {
  const found = await stat(out).catch(() => undefined)
  if (found) return found.isDirectory()
  return out.endsWith('/') || out.endsWith(sep) || (hasSeveral && extname(out) === '')
}

async function refuseClashes(
  { inputs, checkpoint }: FilePlan,
  read: Set<string | undefined>,
): Promise<void> {
  const written = inputs.flatMap(({ target }) => (target ? [target, draftPath(target)] : []))
  for (const target of new Set([...written, ...(checkpoint ? [checkpoint] : [])])) {
    if (!read.has(await identityOf(target))) continue
    throw new InputError(
      (option) =>
        `${target}: this is an input, which is never overwritten. Change ${option('out')}.`,
    )
  }
  if (inputs.some(({ target }) => target) || !read.has(await identityOf('/dev/stdout'))) return
  throw new InputError('Standard output goes to one of the inputs. Send it to another file.')
}

function refuseSharedTargets(inputs: FilePlan['inputs']): void {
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

/** Without a source, the claims that rest on it would go as if they were false. */
function refuseSkippedSources(count: number, names: string): never {
  throw new InputError(
    (option) =>
      `${names}: ${count > 1 ? 'sources' : 'a source'} of a kind that is not read. Save as text, ` +
      `.docx or PDF, or go on without by passing ${option('skipUnreadable')}.`,
  )
}

/** Settles what is read and where it goes, before anything is written. */
export async function planFiles(
  paths: readonly string[],
  options: FilePlanOptions,
): Promise<FilePlan> {
  const out = options.out === '-' ? undefined : options.out
  const onSkipped = (count: number, names: string): void =>
    options.onNotice(`Passed over ${count} of a kind that is not read: ${names}`)
  const sources = await findFiles(options.context ?? [], {
    out,
    onSkipped: options.skipUnreadable ? onSkipped : refuseSkippedSources,
  })
  const context = sources.files.map(({ path }) => path)
  const others = [...context, options.calibrationFile ?? [], options.requests ?? []].flat()
  const { files, hasFolder } = await findFiles(paths, { out, onSkipped }, await identities(others))
  const toFolder = out !== undefined && (await isFolderPath(out, hasFolder || files.length > 1))
  // Verdicts are never written under a name that promises a report, a table or a folder of them.
  const takesVerdicts =
    out === undefined || !(toFolder || /\.(md|markdown|txt|html?|docx|[ct]sv)$/i.test(out))
  if (options.json && options.annotate && out === undefined) {
    throw new InputError(
      (option) =>
        `${option('json')} and ${option('annotate')} cannot share standard output. Add ${option('out')}.`,
    )
  }
  const plain = options.json && takesVerdicts ? 'verdicts' : 'filtered'
  const product = options.annotate ? 'redline' : plain
  const inputs = files.map((file) => ({
    ...file,
    target: toFolder ? join(out, nameOutput(file.relative, product)) : out,
  }))
  const plan: FilePlan = {
    inputs,
    context,
    product,
    printsVerdicts: Boolean(options.json) && product !== 'verdicts',
    checkpoint: out && (toFolder ? join(out, '.claimgate.checkpoint') : `${out}.checkpoint`),
  }
  await refuseClashes(plan, await identities([...files.map(({ path }) => path), ...others]))
  if (toFolder) refuseSharedTargets(inputs)
  return plan
}
