import { availableParallelism } from 'node:os'
import type { Calibration } from '../core/calibration.ts'
import type { Resources } from '../core/resources.ts'
import { InputError } from '../errors.ts'
import { warnsOfRetention } from '../fitting/retention.ts'
import type { Progress } from '../fitting/settings.ts'
import { readContext } from '../formats/reports/context.ts'
import { describeParts } from '../library.ts'
import { openCheckpoint, type RunState } from './checkpoint.ts'
import { Collector } from './collector.ts'
import { type FilterJob, SPELLINGS } from './job.ts'
import { type FilePlan, type FilePlanOptions, planFiles } from './plan.ts'
import { createPool, inOrder } from './pool.ts'
import { readBatches, readRequests } from './read.ts'
import { offlineResources } from './resources.ts'
import { createBatchFilter, openGate } from './work.ts'

export interface FileFilterOptions
  extends FilePlanOptions,
    Pick<FilterJob, 'calibration' | 'settings' | 'reading' | 'spelling'>,
    Omit<FilterJob['shared'], 'context'> {
  /** The share of its claims that a file may lose before it counts as a breach. */
  maxRemoved?: number
  /** Withholds an answer that cannot be read, and goes on. */
  keepGoing?: boolean
  /** Starts from the beginning, even if the last run was cut short. */
  restart?: boolean
  threads?: number
  /** Takes what is not written to a file. */
  writeOutput(content: string | Uint8Array): Promise<void>
  onProgress?(progress: Progress): void
}

/** Each thread takes about 70 MB. */
const MOST_THREADS_BY_DEFAULT = 3
/** In characters, for one batch. */
const MOST_COPIED = 8_000_000
const FAILING = 'Some answers cannot be checked. The summary will say why.'

interface Pace {
  threads: number
  batchSize: number
  /** The most batches under way at once. */
  window: number
}

function callsModel(calibration: Calibration, resources: Resources): boolean {
  const parts = describeParts(calibration, resources)
  const drawsSamples = resources.judge !== undefined && parts.some(({ uses }) => uses.samples)
  return (
    drawsSamples || calibration.embedder !== undefined || parts.some(({ cost }) => cost !== 'cpu')
  )
}

/** Work that waits on a model gains nothing from threads, and must share one limit on calls. */
function paceFor(calibration: Calibration, resources: Resources, wanted?: number): Pace {
  if (callsModel(calibration, resources)) return { threads: 1, batchSize: 8, window: 8 }
  const threads = wanted ?? Math.min(availableParallelism(), MOST_THREADS_BY_DEFAULT)
  return { threads, batchSize: 64, window: 16 * threads }
}

/** An answer with a context of its own holds a copy of the run's sources until its batch is done. */
function fitToSources(batchSize: number, sources = ''): number {
  return Math.max(1, Math.min(batchSize, Math.floor(MOST_COPIED / sources.length)))
}

async function describeJob(plan: FilePlan, options: FileFilterOptions): Promise<FilterJob> {
  const { calibration, settings, reading, spelling, prompt, group, features } = options
  const { onNotice, skipUnreadable } = options
  const readOptions = { ...reading, onNotice, skipUnreadable, spell: SPELLINGS[spelling] }
  const sources = plan.context.length > 0 ? await readContext(plan.context, readOptions) : undefined
  return {
    calibration,
    settings,
    shared: { prompt, group, features, context: sources?.text },
    places: sources?.places ?? [],
    reading,
    spelling,
    printsVerdicts: plan.printsVerdicts,
    hasRequests: options.requests !== undefined,
    keepGoing: options.keepGoing ?? false,
  }
}

/** Filters files and folders. Each thread takes its judge and plug-ins from the environment. */
export async function filterFiles(
  paths: readonly string[],
  options: FileFilterOptions,
): Promise<Pick<RunState, 'tally' | 'breaches'>> {
  const told = new Set<string>()
  const onNotice = (message: string): void => {
    if (!told.has(message)) options.onNotice(message)
    told.add(message)
  }
  const plan = await planFiles(paths, options)
  const job = await describeJob(plan, options)
  const resources = await offlineResources()
  const pace = paceFor(job.calibration, resources, options.threads)
  const requests = options.requests ? await readRequests(options.requests) : undefined
  const more = [plan.product, options.maxRemoved, requests?.version]
  const checkpoint = await openCheckpoint(plan, job, { ...options, more })
  const collector = new Collector(plan, checkpoint, { ...options, spell: SPELLINGS[job.spelling] })
  const { state } = collector
  const done = (): number => state.tally.answers + state.tally.reports
  if (done() > 0) onNotice(`Resuming after the ${done()} already filtered.`)

  const size = plan.inputs.reduce((sum, input) => sum + input.size, 0)
  let bytes = 0
  const batches = readBatches(plan, job, {
    from: { input: state.input, offset: state.offset },
    size: fitToSources(pace.batchSize, job.shared.context),
    requestFor: requests?.find,
    onNotice,
    onBytes: (count) => {
      bytes += count
    },
  })
  // Heard now, and not after hours of work.
  job.calibration.notes.filter(warnsOfRetention).forEach(onNotice)
  const gate = await openGate(job, resources)
  const pool = createPool(job, createBatchFilter(job, gate), pace.threads)
  try {
    for await (const result of inOrder(batches, pool.work, pace.window)) {
      result.notices.forEach(onNotice)
      // A judge that is down should be heard of now, and not after hours.
      if (result.tally.failed + result.tally.unchecked > 0) onNotice(FAILING)
      await collector.add(result)
      const [read, total] = [bytes, Math.max(size, bytes)].map((each) => Math.ceil(each / 1000))
      options.onProgress?.({ stage: `${done()} filtered, kB read`, done: read, total })
    }
  } catch (error) {
    // Mending a bad input changes it, so only a run that was stopped by something else resumes.
    const isBadInput = error instanceof InputError && error.file === plan.inputs[state.input]?.path
    await collector.abandon(!isBadInput)
    throw error
  } finally {
    await pool.close()
    await gate.close()
  }
  await checkpoint.clear()
  return state
}
