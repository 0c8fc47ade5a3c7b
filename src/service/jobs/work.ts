import type { Resources } from '../../core/resources.ts'
import type { Progress } from '../../fitting/settings.ts'
import { changeLiveJob } from '../../store/job-states.ts'
import type { Job } from '../../store/jobs.ts'
import type { Task } from '../../store/queue.ts'
import type { Store } from '../../store/store.ts'

/** What each kind of job is given. It may be run twice, or stopped at any point. */
export interface Work<Input> {
  store: Store
  /** With no cache: a kind that wants one adds the store's. */
  resources: Resources
  job: Job
  input: Input
  task: Task
  signal?: AbortSignal
}

const PROGRESS_MS = 500

/** Writes progress now and then. It is only for show, so a write that fails is let go. */
export function progressOf({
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
