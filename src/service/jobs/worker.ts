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
import type { TaskFailure } from './run.ts'

/** Does one task at a time, and gives up soon after `signal` is aborted. It never rejects. */
export type Runner = (task: Task, signal: AbortSignal) => Promise<TaskFailure | undefined>

export interface WorkerOptions {
  store: Store
  /** One for each task that may run at once. */
  runners: Runner[]
  onTask?(task: Task, failure?: TaskFailure): void
  /** The database failed. The worker goes on, and the task's lease sees that nothing is lost. */
  onError?(error: unknown): void
}

export interface JobWorker {
  /** Looks for a task now, and not at the next poll. */
  wake(): void
  /** Hands running tasks back to the queue. */
  stop(): Promise<void>
}

const POLL_MS = 1000
const RENEW_MS = 1000
const MAINTAIN_MS = 5000

/** Calls `task` again `pauseMs` after each call has ended, or sooner when woken. */
export function repeat(task: () => Promise<unknown>, pauseMs: number): JobWorker {
  let isStopped = false
  let wake = (): void => undefined
  async function loop(): Promise<void> {
    while (!isStopped) {
      const woken = new Promise<void>((resolve) => {
        wake = resolve
      })
      await task()
      const timer = setTimeout(wake, pauseMs)
      await woken
      clearTimeout(timer)
    }
  }
  const ended = loop()
  function stop(): Promise<void> {
    isStopped = true
    wake()
    return ended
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

  async function settle(lease: Lease, task: Task, failure?: TaskFailure): Promise<void> {
    onTask?.(task, failure)
    if (!failure) return void (await boss.complete(QUEUE, lease.id))
    if (!failure.isTransient) return failJob(store, task.job, failure.error)
    await changeLiveJob(store, task.job, { error: failure.error })
    await boss.fail(QUEUE, lease.id)
  }

  async function attempt(runner: Runner, lease: Lease, task: Task): Promise<void> {
    const abandon = new AbortController()
    const abort = (): void => abandon.abort()
    const renew = (): Promise<unknown> =>
      renewLease(store, lease).then((isHeld) => isHeld || abort(), onError)
    const renewing = setInterval(renew, RENEW_MS)
    stopping.signal.addEventListener('abort', abort)
    const failure = stopping.signal.aborted ? abort() : await runner(task, abandon.signal)
    stopping.signal.removeEventListener('abort', abort)
    clearInterval(renewing)
    if (abandon.signal.aborted) await releaseLease(store, lease)
    else await settle(lease, task, failure ?? undefined)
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
    await sweepCaptures(store)
  }

  const taking = repeat(take, POLL_MS)
  const maintaining = repeat(() => maintain().catch(onError), MAINTAIN_MS)

  async function stop(): Promise<void> {
    stopping.abort()
    await Promise.all([taking.stop(), maintaining.stop()])
    await Promise.all(running)
    await boss.stop({ graceful: false })
  }

  return { wake: taking.wake, stop }
}
