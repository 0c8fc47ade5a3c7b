import { stat } from 'node:fs/promises'
import { extname, join, sep } from 'node:path'
import type { FilterFlags } from '../cli/filter.ts'
import { InputError } from '../errors.ts'
import { identityOf } from '../formats/atomic.ts'
import { STANDARD_INPUT } from '../formats/file.ts'
import { type Found, findFiles } from './find.ts'
import { draftOf } from './output.ts'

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

function targetName(name: string, product: Product): string {
  return product === 'redline' ? `${name}.html` : name.replace(/\.xlsx$/i, '.csv')
}

async function isFolderPath(out: string, hasSeveral: boolean): Promise<boolean> {
  const found = await stat(out).catch(() => undefined)
  if (found) return found.isDirectory()
  return out.endsWith('/') || out.endsWith(sep) || (hasSeveral && extname(out) === '')
}

async function refuseClashes(
  { inputs, checkpoint }: Plan,
  read: Set<string | undefined>,
): Promise<void> {
  const written = inputs.flatMap(({ target }) => (target ? [target, draftOf(target)] : []))
  for (const target of new Set([...written, ...(checkpoint ? [checkpoint] : [])])) {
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
