import type { Command } from 'commander'
import { offlineResources } from '../batch/resources.ts'
import type { Calibration } from '../core/calibration.ts'
import type { Example } from '../core/example.ts'
import { InputError } from '../errors.ts'
import type { FitContext } from '../fitting/settings.ts'
import { nameOf } from '../formats/file.ts'
import type { Store } from '../store/store.ts'
import { addFileFlags, readOptionsFrom } from './file-flags.ts'
import { showProgress } from './progress.ts'

export interface SourceFlags {
  set?: string
  borrow?: string
  borrowSet?: string
  scoreFrom?: string
}

/** For a command that reads labelled examples from a file or a set. */
export function addSourceFlags(command: Command): Command {
  command
    .argument('[file]', 'labelled examples')
    .option('--set <name>', 'read a stored set in place of a file')
  return addFileFlags(command)
}

export function addBorrowFlags(command: Command): Command {
  return command
    .option(
      '--score-from <file>',
      'keep the score of this calibration, or of "starter": for few labels',
    )
    .option('--borrow <file>', 'spi, gespi: labelled examples from elsewhere')
    .option('--borrow-set <name>', 'the same, from a stored set')
}

export interface ExampleSource {
  /** The file or the set, for a title. */
  name: string
  examples: Example[]
  /** To spread into the settings of a fit or an evaluation. */
  surroundings: FitContext
  /** For a set, the versions of its examples that were read. */
  versions?: number[]
}

/** Loads the database's code only when a command needs it, which file forms never do. */
export async function withStore<Result>(task: (store: Store) => Promise<Result>): Promise<Result> {
  const { withDatabase } = await import('./database.ts')
  return withDatabase(task)
}

async function fromSet(store: Store, set: string): Promise<ExampleSource> {
  const { readSet } = await import('../store/examples.ts')
  const { storedCache } = await import('../store/cache.ts')
  const surroundings = { ...(await offlineResources(storedCache(store))), set }
  const { readPutOff } = await import('../store/monitoring/audits.ts')
  const { examples, versions } = await readSet(store, set)
  examples.push(...(await readPutOff(store, set)))
  return { name: set, examples, versions, surroundings }
}

async function fromFile(file: string, flags: SourceFlags): Promise<ExampleSource> {
  const { readAllExamples } = await import('../formats/examples.ts')
  const examples = await readAllExamples(file, readOptionsFrom(flags))
  return { name: nameOf(file), examples, surroundings: await offlineResources() }
}

async function readBorrowed(flags: SourceFlags): Promise<Example[] | undefined> {
  const { borrow, borrowSet } = flags
  const sources = [
    ...(borrow === undefined ? [] : [await fromFile(borrow, flags)]),
    ...(borrowSet === undefined ? [] : [await withStore((store) => fromSet(store, borrowSet))]),
  ]
  return sources.length > 0 ? sources.flatMap(({ examples }) => examples) : undefined
}

async function readScoreFrom({ scoreFrom }: SourceFlags): Promise<Calibration | undefined> {
  if (scoreFrom === undefined) return undefined
  const { readCalibration } = await import('../formats/calibration.ts')
  return readCalibration(scoreFrom)
}

/** Runs `task` on the examples of a file or a set, showing its progress. */
export async function withSource<Result>(
  file: string | undefined,
  flags: SourceFlags,
  task: (source: ExampleSource) => Promise<Result>,
): Promise<Result> {
  const { set } = flags
  if ((file === undefined) === (set === undefined)) {
    throw new InputError(
      'Name either a file of labelled examples, or a stored set with --set NAME.',
    )
  }
  const borrowed = await readBorrowed(flags)
  const scoreFrom = await readScoreFrom(flags)
  const run = (source: ExampleSource): Promise<Result> => {
    const progress = showProgress()
    const surroundings = {
      ...source.surroundings,
      borrowed,
      scoreFrom,
      onProgress: progress.update,
    }
    return task({ ...source, surroundings }).finally(progress.clear)
  }
  if (set !== undefined) return withStore(async (store) => run(await fromSet(store, set)))
  return run(await fromFile(file ?? '', flags))
}

export function printNotes(notes: readonly string[]): void {
  for (const note of notes) console.error(`Note: ${note}`)
}
