import type { Command } from 'commander'
import { offlineResources } from '../batch/resources.ts'
import type { Example } from '../core/example.ts'
import { count } from '../core/guarantee.ts'
import type { Resources } from '../core/resources.ts'
import { InputError } from '../errors.ts'
import { type Pass, type PassReport, type PassSettings, runPass } from '../fitting/judging/pass.ts'
import { refuseOverwrite, writeAtomically } from '../formats/atomic.ts'
import { nameOf } from '../formats/file.ts'
import { readOptionsFrom } from './file-flags.ts'
import { showProgress } from './progress.ts'
import { addSourceFlags, type SourceFlags, withStore } from './source.ts'

export interface PassFlags extends SourceFlags {
  out?: string
  force?: boolean
  dryRun?: boolean
  json?: boolean
}

/** For a command that adds something to each example of a file or a set. */
export function addPassFlags(command: Command, what: string): Command {
  command
    .option('--out <file>', "write a file's examples here (default: standard output)")
    .option('--force', `replace ${what} that are there already`)
    .option('--dry-run', 'call nothing, and estimate the calls and tokens')
    .option('--json', 'print the summary as JSON')
  return addSourceFlags(command)
}

interface PassCommand {
  /** The plain form, such as "score". */
  verb: string
  /** The flags of a fit that uses what was added. */
  fitFlags: string
  /** Names the work on the progress bar. */
  stage: string
  createPass(resources: Resources): Pass
}

async function withProgress<Item extends { example: Example }>(
  pass: Pass,
  items: Iterable<Item> | AsyncIterable<Item>,
  { stage, total, ...settings }: PassSettings<Item> & { stage: string; total: number },
): Promise<PassReport> {
  const progress = showProgress()
  const onProgress = (done: number): void => progress.update({ stage, done, total })
  return runPass(pass, items, { ...settings, onProgress }).finally(progress.clear)
}

/** The output is written whole at the end. Until then, the cache holds what was paid for. */
async function passOverFile(
  file: string,
  flags: PassFlags,
  command: PassCommand,
): Promise<PassReport> {
  const { out, dryRun: dry } = flags
  await refuseOverwrite(out, [file])
  const pass = command.createPass(await offlineResources())
  const { readAllExamples } = await import('../formats/examples.ts')
  const examples = await readAllExamples(file, readOptionsFrom(flags))
  if (examples.length === 0) throw new InputError(`${nameOf(file)}: there are no examples in it.`)
  const items = examples.map((example, index) => ({ example, index }))
  const report = await withProgress(pass, items, {
    stage: command.stage,
    total: items.length,
    dry,
    save: ({ example, index }, change) => {
      examples[index] = change(example)
    },
  })
  if (dry) return report
  const { writeExamples } = await import('../formats/export.ts')
  const lines = writeExamples(examples, /\.csv$/i.test(out ?? '') ? 'csv' : 'jsonl')
  if (out !== undefined) await writeAtomically(out, lines)
  else for await (const line of lines) process.stdout.write(line)
  return report
}

/** Each example is saved as soon as it is done. */
async function passOverSet(
  set: string,
  flags: PassFlags,
  command: PassCommand,
): Promise<PassReport> {
  const { storedCache } = await import('../store/cache.ts')
  const { currentVersions, streamVersions } = await import('../store/examples.ts')
  const { reviseExample } = await import('../store/examples.ts')
  return withStore(async (store) => {
    const pass = command.createPass(await offlineResources(storedCache(store)))
    const versions = await currentVersions(store, set)
    return withProgress(pass, streamVersions(store, versions), {
      stage: command.stage,
      total: versions.length,
      dry: flags.dryRun,
      save: ({ key }, change) => reviseExample(store, set, key, change, pass.by),
    })
  })
}

function cost({ usage }: PassReport): string {
  const [sent, received] = [usage.promptTokens, usage.completionTokens].map((tokens) =>
    tokens.toLocaleString('en-US'),
  )
  return `${count(usage.calls, 'call')}, with ${sent} tokens in and ${received} out`
}

function summarise(report: PassReport, verb: string, isDry: boolean): string {
  const { examples, changed, complete, failed, reasons } = report
  const share = `${changed} of ${count(examples, 'example')}`
  const lines = isDry
    ? [`Would ${verb} ${share}, in about ${cost(report)}. Nothing was called or changed.`]
    : [`Added ${verb}s to ${share}, in ${cost(report)}.`]
  if (complete > 0) lines.push(`${count(complete, 'example')} lacked nothing; --force redoes them.`)
  if (failed > 0) {
    const left = `${count(failed, 'example')} ${isDry ? 'would be' : 'could not be'}`
    lines.push(
      isDry
        ? `${left} left incomplete:`
        : `${left} completed. A second run retries only what failed.`,
      ...reasons.map((reason) => `  ${reason}`),
    )
  }
  return lines.join('\n')
}

function passOver(
  file: string | undefined,
  flags: PassFlags,
  command: PassCommand,
): Promise<PassReport> {
  const { set, out } = flags
  if (file !== undefined && set === undefined) return passOverFile(file, flags, command)
  if (file !== undefined || set === undefined) {
    throw new InputError(
      `Name one thing to ${command.verb}: a file, or a stored set with --set NAME.`,
    )
  }
  if (out !== undefined) throw new InputError('A set is changed in place, so leave out --out.')
  return passOverSet(set, flags, command)
}

export async function runPassCommand(
  file: string | undefined,
  flags: PassFlags,
  command: PassCommand,
): Promise<void> {
  const { set, out, json, dryRun = false } = flags
  const report = await passOver(file, flags, command)
  // When the examples go to standard output, nothing else may.
  const print = dryRun || set !== undefined || out !== undefined ? console.log : console.error
  print(json ? JSON.stringify({ ...report, dryRun }) : summarise(report, command.verb, dryRun))
  if (dryRun) return
  if (report.failed > 0) process.exitCode = 1
  else if (!json) {
    const source = set === undefined ? (out ?? 'FILE') : `--set ${set}`
    console.error(`Next: claimgate fit ${source} ${command.fitFlags}`)
  }
}

export const splitterFlag = (splitter?: string): string =>
  splitter ? ` --splitter ${splitter}` : ''
