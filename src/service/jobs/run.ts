import type { Resources } from '../../core/resources.ts'
import { ClaimgateError, UnavailableError } from '../../errors.ts'
import { changeLiveJob } from '../../store/job-states.ts'
import type { JobKind } from '../../store/jobs.ts'
import type { Task } from '../../store/queue.ts'
import type { Failure } from '../../store/schema/jobs.ts'
import type { Store } from '../../store/store.ts'
import { workBatch } from './batch.ts'
import { workEvaluation, workFit } from './fit.ts'
import { workLabelling, workScoring } from './judging.ts'
import type { Work } from './work.ts'

const KINDS: Record<JobKind, (work: Work<never>) => Promise<void>> = {
  batch: workBatch,
  fit: workFit,
  evaluate: workEvaluation,
  score: workScoring,
  label: workLabelling,
}

/** Why a task was not finished. It can be posted from one thread to another. */
export interface Setback {
  failure: Failure
  /** Whether another try may do better. */
  mayPass: boolean
  /** An error that was not raised on purpose. It may quote a user's text. */
  unexpected?: unknown
}

export function setbackOf(error: unknown): Setback {
  if (error instanceof ClaimgateError) {
    const { code, message } = error
    return { failure: { code, message }, mayPass: error instanceof UnavailableError }
  }
  const message =
    "The job failed unexpectedly. The worker's log has the cause, under this job's id."
  return { failure: { code: 'internal_error', message }, mayPass: false, unexpected: error }
}

/** Does one task, unless its job has ended. */
export async function runTask(
  store: Store,
  resources: Resources,
  task: Task,
  signal?: AbortSignal,
): Promise<Setback | undefined> {
  try {
    const job = await changeLiveJob(store, task.job, { status: 'running' })
    // The input was parsed before it was stored.
    if (job)
      await KINDS[job.kind]({ store, resources, job, task, signal, input: job.input as never })
    return undefined
  } catch (error) {
    return setbackOf(error)
  }
}
