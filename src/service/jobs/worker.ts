import { setTimeout as sleep } from 'node:timers/promises'
import PgBoss from 'pg-boss'
import { changeLiveJob, failJob, sweepJobs } from '../../store/jobs.ts'
import { sweepCaptures } from '../../store/monitoring/audits.ts'
import {
  type Lease,
  QUEUE,
  QUEUE_SCHEMA,
  releaseLease,
  renewLease,
  type Task,
} from '../../store/queue.ts'
import type { Store } from '../../store/store.ts'
import type { Attempt, TaskFailure } from './run.ts'

/** Does one task at a time, and gives up soon after `signal` is aborted. It never rejects. */
export type Runner = (task: Attempt, signal: AbortSignal) => Promise<TaskFailure | undefined>

export interface TaskReport {
  task: Task
  outcome: 'done' | 'retried' | 'failed'
  failure?: TaskFailure
  milliseconds: number
}

export type TaskObserver = (report: TaskReport) => void

export interface WorkerOptions {
  store: Store
  /** One for each task that may run at once. */
  runners: Runner[]
  onTask?: TaskObserver
  /** The database failed. The worker goes on, and the task's lease sees that nothing is lost. */
  onError?(error: unknown): void
}

export interface Loop {
  /** Runs now, and not after the pause. */
  wake(): void
  stop(): Promise<void>
}

/** Waking it looks for a task. Stopping it hands running tasks back to the queue. */
export interface JobWorker extends Loop {
  /** Whether it has reached the queue lately. */
  isCurrent(): boolean
}

const POLL_MS = 1000
const RENEW_MS = 1000
const MAINTAIN_MS = 5000
const CURRENT_MS = 3 * MAINTAIN_MS
/** With the database silent, a stop waits no longer. A lease that is not handed back runs out. */
const STOP_MS = 4000

async function waitBriefly(work: Promise<unknown>): Promise<void> {
  await Promise.race([work, sleep(STOP_MS, undefined, { ref: false })])
}

/** Calls `task` again `pauseMs` after each call has ended, or sooner when woken. */
export function repeat(task: () => Promise<unknown>, pauseMs: number): Loop {
  let isStopped = false
  let wake = (): void => undefined
  async function loop(): Promise<void> {
    while (!isStopped) {
      const woken = new Promise<void>((resolve) => {
        wake = resolve
      })
      await task()
      if (isStopped) return
      const timer = setTimeout(wake, pauseMs)
      await woken
      clearTimeout(timer)
    }
  }
  const ended = loop()
  function stop(): Promise<void> {
    isStopped = true
    wake()
    return waitBriefly(ended)
  }
  return { wake: () => wake(), stop }
}

/**
 * Takes tasks from the queue, and holds their leases while the runners work. pg-boss's own `work`
 * has a fixed timeout, which would be too short for a fit or too long to wait after a crash.
 */
export async function startWorker(options: WorkerOptions): Promise<JobWorker> {
  const { store, runners, onTask, onError = (): void => undefined } = options
  const boss = new PgBoss({
    db: { executeSql: store.execute as PgBoss.Db['executeSql'] },
    schema: QUEUE_SCHEMA,
    ...{ migrate: false, supervise: false, schedule: false },
  })
  await boss.start()
  const idle = [...runners]
  const running = new Set<Promise<void>>()
  const stopping = new AbortController()
  let maintainedAt = Date.now()

  async function settle(lease: Lease, task: Task, failure?: TaskFailure): Promise<void> {
    if (!failure) return void (await boss.complete(QUEUE, lease.id))
    if (!failure.isTransient) return failJob(store, task.job, failure.error)
    await changeLiveJob(store, task.job, { error: failure.error })
    await boss.fail(QUEUE, lease.id)
  }

  async function attempt(runner: Runner, lease: Lease, task: Task): Promise<void> {
    const startedAt = performance.now()
    const isLastTry = lease.retryCount >= lease.retryLimit
    const abandon = new AbortController()
    const abort = (): void => abandon.abort()
    const renew = (): Promise<unknown> =>
      renewLease(store, lease).then((isHeld) => isHeld || abort(), onError)
    const renewing = setInterval(renew, RENEW_MS)
    stopping.signal.addEventListener('abort', abort)
    if (stopping.signal.aborted) abort()
    const failure = abandon.signal.aborted
      ? undefined
      : await runner({ ...task, isLastTry }, abandon.signal)
    stopping.signal.removeEventListener('abort', abort)
    clearInterval(renewing)
    if (abandon.signal.aborted) return releaseLease(store, lease)
    const isRetried = failure?.isTransient && !isLastTry
    const outcome = failure ? (isRetried ? 'retried' : 'failed') : 'done'
    onTask?.({ task, outcome, failure, milliseconds: performance.now() - startedAt })
    return settle(lease, task, failure)
  }

  async function take(): Promise<void> {
    if (idle.length === 0) return
    const taken = await boss.fetch<Task>(QUEUE, { batchSize: idle.length, includeMetadata: true })
    for (const [index, runner] of idle.splice(0, taken.length).entries()) {
      const work = attempt(runner, taken[index], taken[index].data)
        .catch(onError)
        .then(() => {
          running.delete(work)
          // At the front, so that a light load keeps to one runner, and the others start no thread.
          idle.unshift(runner)
          taking.wake()
        })
      running.add(work)
    }
  }

  async function maintain(): Promise<void> {
    await boss.maintain()
    await sweepJobs(store)
    maintainedAt = Date.now()
    await sweepCaptures(store)
  }

  const taking = repeat(take, POLL_MS)
  const maintaining = repeat(() => maintain().catch(onError), MAINTAIN_MS)

  async function stop(): Promise<void> {
    stopping.abort()
    const loops = Promise.all([taking.stop(), maintaining.stop()])
    await waitBriefly(loops.then(() => Promise.all(running)))
    await boss.stop({ graceful: false })
  }

  return { wake: taking.wake, stop, isCurrent: () => Date.now() - maintainedAt < CURRENT_MS }
}
