import pLimit from 'p-limit'
import { catalog } from '../../catalog.ts'
import { exampleSchema } from '../../core/example.ts'
import type { Gate } from '../../core/gate.ts'
import { withoutShadow } from '../../core/policy.ts'
import type { Resources } from '../../core/resources.ts'
import {
  ClaimgateError,
  InputError,
  NotFoundError,
  parseInput,
  UnavailableError,
} from '../../errors.ts'
import { createLabelling } from '../../fitting/judging/labelling.ts'
import { type Pass, runPass } from '../../fitting/judging/pass.ts'
import { createScoring } from '../../fitting/judging/scoring.ts'
import type { Progress } from '../../fitting/settings.ts'
import { parseRecord } from '../../formats/json/records.ts'
import {
  createGate,
  type EvaluationSettings,
  evaluate,
  type FitSettings,
  fit,
} from '../../library.ts'
import { type BatchInput, pendingItems, saveResults } from '../../store/batches.ts'
import { storedCache } from '../../store/cache.ts'
import {
  addCalibration,
  fittedVersions,
  getCalibration,
  saveEvaluation,
} from '../../store/calibrations.ts'
import {
  currentVersions,
  readSet,
  readSnapshot,
  reviseExample,
  streamVersions,
} from '../../store/examples.ts'
import {
  addJob,
  changeJob,
  changeLiveJob,
  completeJob,
  type Job,
  type JobError,
  type JobKind,
} from '../../store/jobs.ts'
import { readPutOff } from '../../store/monitoring/audits.ts'
import type { Task } from '../../store/queue.ts'
import type { ItemResult } from '../../store/schema/jobs.ts'
import type { Store } from '../../store/store.ts'
import type { OpenGates } from '../open-gates.ts'
import type { CalibrationEvaluation, InputOf } from './requests.ts'

/** What a runner keeps from one task to the next. */
export interface RunnerState {
  store: Store
  /** With no cache: a kind that wants one adds the store's. */
  resources: Resources
  gates: OpenGates
}

export interface Attempt extends Task {
  isLastTry?: boolean
}

/** What each kind of job is given. It may be run twice, or stopped at any point. */
interface Work<Input> extends RunnerState {
  job: Job
  input: Input
  task: Attempt
  signal?: AbortSignal
}

const PROGRESS_MS = 500

/** Writes progress now and then. It is only for show, so a write that fails is let go. */
function reportProgress({
  store,
  job,
}: Work<unknown>): (progress: Omit<Progress, 'stage'>) => void {
  let writtenAt = 0
  return ({ done, total }) => {
    if (done < total && Date.now() - writtenAt < PROGRESS_MS) return
    writtenAt = Date.now()
    changeLiveJob(store, job.id, { done, total }).catch(() => undefined)
  }
}

/** It matters only for scorers that call out. */
const ITEMS_AT_ONCE = 16

function idOf(item: unknown): string | undefined {
  const id = item instanceof Object ? Reflect.get(item, 'id') : undefined
  return typeof id === 'string' || typeof id === 'number' ? `${id}` : undefined
}

const UNCHECKED = 'scorer_failed'

/** An item that cannot be used fails alone. */
async function filterItem(gate: Gate, text: string, signal?: AbortSignal): Promise<ItemResult> {
  let item: unknown
  try {
    item = parseRecord({ text, line: 1 }, 'The item')
    const example = parseInput(exampleSchema, item, 'The item')
    const { verdict, hasFailed } = await gate.check(example, { signal })
    const { id } = example
    if (!hasFailed) return { id, verdict }
    return { id, verdict, error: { code: UNCHECKED, message: verdict.reason ?? '' } }
  } catch (error) {
    if (!(error instanceof InputError)) throw error
    return { id: idOf(item), error: { code: error.code, message: error.message } }
  }
}

/** An answer that a scorer failed on waits for the task's next try. After the last, it counts as failed. */
async function filterItems(gate: Gate, { store, job, task, signal }: Work<unknown>): Promise<void> {
  const items = await pendingItems(store, task)
  await gate.ready()
  const limit = pLimit(ITEMS_AT_ONCE)
  const results = await Promise.all(
    items.map(({ index, input }) =>
      limit(
        async (): Promise<[number, ItemResult]> => [
          index,
          await filterItem(gate, input ?? '', signal),
        ],
      ),
    ),
  ).finally(limit.clearQueue)
  const waits = (result: ItemResult): boolean =>
    !task.isLastTry && 'error' in result && result.error.code === UNCHECKED
  await saveResults(
    store,
    job.id,
    results.filter(([, result]) => !waits(result)),
  )
  const waiting = results.filter(([, result]) => waits(result))
  if (waiting.length === 0) return
  throw new UnavailableError(
    `${waiting.length} answers could not be checked, and will be tried again. ${waiting[0][1].verdict?.reason}`,
  )
}

function workBatch(work: Work<BatchInput>): Promise<void> {
  const { store, resources, gates, input } = work
  async function open(): Promise<Gate> {
    const calibration = await getCalibration(store, input.policy, input.calibration)
    const mode = withoutShadow(input.settings.mode)
    return createGate({ calibration, ...input.settings, ...resources, mode })
  }
  return gates.use(JSON.stringify(input), open, (gate) => filterItems(gate, work))
}

/** For the evaluation that follows a fit unasked. */
const SPLITS_AFTER_A_FIT = 20

function surroundings(work: Work<unknown>): FitSettings {
  const { resources, store, signal } = work
  return { ...resources, cache: storedCache(store), signal, onProgress: reportProgress(work) }
}

async function workFit(work: Work<InputOf<'fit'>>): Promise<void> {
  const { store, job } = work
  const { policy, set, activate, evaluate: wantsEvaluation, alphas, ...options } = work.input
  const { examples, versions } = await readSet(store, set)
  examples.push(...(await readPutOff(store, set)))
  const calibration = await fit(examples, { ...options, ...surroundings(work), set })
  const by = job.createdBy ?? undefined
  await completeJob(store, job.id, async (tx) => {
    const saved = await addCalibration(tx, policy, calibration, { set, versions, activate, by })
    const result = { policy, calibration: saved.id, version: saved.version }
    if (!wantsEvaluation || saved.evaluation) return result
    const input = { policy, calibration: saved.id, splits: SPLITS_AFTER_A_FIT, alphas }
    const next = await addJob(tx, { kind: 'evaluate', input, owner: job.owner, by })
    return { ...result, evaluationJob: next.id }
  })
}

async function evaluateCalibration(work: Work<CalibrationEvaluation>): Promise<void> {
  const { store, job } = work
  const { policy, calibration, ...options } = work.input
  const record = await getCalibration(store, policy, calibration)
  const versions = await fittedVersions(store, record)
  const { examples } = await readSnapshot(store, versions)
  if (examples.length < versions.length) {
    throw new NotFoundError(
      `${versions.length - examples.length} of the calibration's examples have been deleted. Fit again.`,
    )
  }
  const { set } = record.provenance
  if (set !== undefined) examples.push(...(await readPutOff(store, set)))
  const fitted = record.provenance.options as EvaluationSettings
  const report = await evaluate(examples, { ...fitted, ...options, ...surroundings(work) })
  await completeJob(store, job.id, async (tx) => {
    await saveEvaluation(tx, record, report)
    return report
  })
}

async function workEvaluation(
  work: Work<InputOf<'evaluate'> | CalibrationEvaluation>,
): Promise<void> {
  const { store, job, input } = work
  if ('calibration' in input) return evaluateCalibration({ ...work, input })
  const { set, ...options } = input
  const { examples } = await readSet(store, set)
  examples.push(...(await readPutOff(store, set)))
  const report = await evaluate(examples, { ...options, ...surroundings(work) })
  await completeJob(store, job.id, async () => report)
}

/** Each example is saved as it is done, so a second try takes up where the first one stopped. */
async function workPass(
  work: Work<{ set: string }>,
  createPass: (resources: Resources) => Pass,
): Promise<void> {
  const { store, resources, job, input, signal } = work
  const pass = createPass({ ...resources, cache: storedCache(store) })
  const versions = await currentVersions(store, input.set)
  const onProgress = reportProgress(work)
  const report = await runPass(pass, streamVersions(store, versions), {
    save: ({ key }, change) => reviseExample(store, input.set, key, change, pass.by),
    onProgress: (done) => onProgress({ done, total: versions.length }),
    signal,
  })
  await completeJob(store, job.id, async (tx) => {
    const { examples, failed } = report
    await changeJob(tx, job.id, { done: examples, total: examples, failed })
    return report
  })
}

function workScoring(work: Work<InputOf<'score'>>): Promise<void> {
  const { set: _set, ...options } = work.input
  return workPass(work, (resources) => createScoring(catalog, options, resources))
}

function workLabelling(work: Work<InputOf<'label'>>): Promise<void> {
  const { set: _set, ...options } = work.input
  return workPass(work, (resources) => createLabelling(catalog, options, resources))
}

const KINDS: Record<JobKind, (work: Work<never>) => Promise<void>> = {
  batch: workBatch,
  fit: workFit,
  evaluate: workEvaluation,
  score: workScoring,
  label: workLabelling,
}

/** Why a task was not finished. It can be posted from one thread to another. */
export interface TaskFailure {
  error: JobError
  /** Whether another try may do better. */
  isTransient: boolean
  /** An error that was not raised on purpose. It may quote a user's text. */
  unexpected?: unknown
}

export function describeFailure(error: unknown): TaskFailure {
  if (error instanceof ClaimgateError) {
    const { code, message, option, file } = error
    return {
      error: { code, message, option, file },
      isTransient: error instanceof UnavailableError,
    }
  }
  const message =
    "The job failed unexpectedly. The worker's log has the cause, under this job's id."
  return { error: { code: 'internal_error', message }, isTransient: false, unexpected: error }
}

/** Does one task, unless its job has ended. */
export async function runTask(
  state: RunnerState,
  task: Attempt,
  signal?: AbortSignal,
): Promise<TaskFailure | undefined> {
  try {
    const job = await changeLiveJob(state.store, task.job, { status: 'running' })
    // The input was parsed before it was stored.
    if (job) await KINDS[job.kind]({ ...state, job, task, signal, input: job.input as never })
    return undefined
  } catch (error) {
    return describeFailure(error)
  }
}
