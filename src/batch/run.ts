import { availableParallelism } from 'node:os'
import type { FilterFlags } from '../cli/filter.ts'
import { showProgress } from '../cli/progress.ts'
import type { Calibration } from '../core/calibration.ts'
import type { Resources } from '../core/resources.ts'
import { InputError } from '../errors.ts'
import { STANDARD_INPUT } from '../formats/file.ts'
import { openCheckpoint, type Standing } from './checkpoint.ts'
import { Collector } from './collector.ts'
import { inOrder } from './in-order.ts'
import { describeJob } from './job.ts'
import { planRun } from './plan.ts'
import { createPool } from './pool.ts'
import { readBatches } from './read.ts'
import { readRequests } from './requests.ts'
import { offlineResources } from './resources.ts'
import { summaryOf } from './summary.ts'
import { createWork } from './work.ts'

const EXIT = { done: 0, badInput: 1, tooMuchRemoved: 2 }
/** Each thread takes about 70 MB. */
const MOST_THREADS_BY_DEFAULT = 3
const LOCAL = /^(sentences|given(:.*)?|position|grounding)$/s
const FAILING = 'Some answers cannot be checked. The summary will say why.'

interface Pace {
  threads: number
  batchSize: number
  /** The most batches under way at once. */
  window: number
}

/** `consistency` needs no model of its own, but draws its samples from a judge if there is one. */
function callsModel({ splitter, scorers, embedder }: Calibration, { judge }: Resources): boolean {
  const isLocal = ({ name }: { name: string }): boolean =>
    name === 'consistency' ? judge === undefined : LOCAL.test(name)
  return embedder !== undefined || ![splitter, ...scorers].every(isLocal)
}

/** Work that waits on a model gains nothing from threads, and must share one limit on calls. */
function paceFor(calibration: Calibration, resources: Resources, flags: FilterFlags): Pace {
  if (callsModel(calibration, resources)) return { threads: 1, batchSize: 8, window: 8 }
  const threads = flags.threads ?? Math.min(availableParallelism(), MOST_THREADS_BY_DEFAULT)
  return { threads, batchSize: 64, window: 16 * threads }
}

function pathsToRead(paths: readonly string[]): readonly string[] {
  if (paths.length > 0) return paths
  if (!process.stdin.isTTY) return [STANDARD_INPUT]
  throw new InputError('Name a file or a folder to filter, or pipe one in.')
}

function exitCodeFor({ tally, breaches }: Standing): number {
  if (tally.unreadable > 0) return EXIT.badInput
  return breaches.length > 0 ? EXIT.tooMuchRemoved : EXIT.done
}

/** Runs `claimgate filter`, and gives its exit code. */
export async function runFilter(paths: readonly string[], flags: FilterFlags): Promise<number> {
  const plan = await planRun(pathsToRead(paths), flags)
  const job = await describeJob(plan, flags)
  const resources = await offlineResources()
  const pace = paceFor(job.calibration, resources, flags)
  const pool = createPool(job, createWork(job, resources), pace.threads)
  const requests = flags.requests ? await readRequests(flags.requests) : undefined
  const more = [flags.maxRemoved, requests?.version]
  const checkpoint = await openCheckpoint(plan, job, { restart: flags.restart, more })
  const collector = new Collector(plan, checkpoint, flags.maxRemoved)
  const { standing } = collector
  const done = (): number => standing.tally.answers + standing.tally.reports
  if (done() > 0) console.error(`Resuming after the ${done()} already filtered.`)

  const progress = showProgress()
  const size = plan.inputs.reduce((sum, input) => sum + input.size, 0)
  const told = new Set<string>()
  const onNotice = (message: string): void => {
    if (told.has(message)) return
    told.add(message)
    progress.clear()
    console.error(message)
  }
  let bytes = 0
  const batches = readBatches(plan, job, {
    from: { input: standing.input, offset: standing.offset },
    size: pace.batchSize,
    requestFor: requests?.find,
    onNotice,
    onBytes: (count) => {
      bytes += count
    },
  })
  try {
    for await (const outcome of inOrder(batches, pool.work, pace.window)) {
      outcome.notices.forEach(onNotice)
      // A judge that is down should be heard of now, and not after hours.
      if (outcome.tally.failed + outcome.tally.unchecked > 0) onNotice(FAILING)
      await collector.add(outcome)
      const [read, total] = [bytes, Math.max(size, bytes)].map((each) => Math.ceil(each / 1000))
      progress.update({ stage: `${done()} filtered, kB read`, done: read, total })
    }
  } catch (error) {
    // Mending a bad input changes it, so only a run that was stopped by something else resumes.
    await collector.abandon(!isAboutInput(error, plan.inputs[standing.input]?.path))
    throw error
  } finally {
    progress.clear()
    await pool.close()
  }
  await checkpoint.clear()
  console.error([...summaryOf(standing.tally), ...standing.breaches].join('\n'))
  return exitCodeFor(standing)
}

function isAboutInput(error: unknown, path: string | undefined): boolean {
  return error instanceof InputError && path !== undefined && error.message.startsWith(path)
}
