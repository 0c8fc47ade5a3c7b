import { once } from 'node:events'
import { Worker } from 'node:worker_threads'
import { z } from 'zod'
import { parseInput } from '../../errors.ts'
import type { Task } from '../../store/queue.ts'
import type { Store } from '../../store/store.ts'
import { errorFields, type Log } from '../log.ts'
import type { TaskFailure } from './run.ts'
import { type JobWorker, type Runner, startWorker } from './worker.ts'

const ENTRY = import.meta.url.endsWith('.ts') ? './thread.ts' : './job-thread.js'
/** A thread that has had no task for this long gives its memory back. */
const IDLE_MS = 30_000

const CRASHED = {
  code: 'worker_crashed',
  message: "The job's thread crashed, perhaps for lack of memory. The worker's log has the cause.",
}

export interface ThreadedRunner {
  run: Runner
  close(): Promise<void>
}

/**
 * Runs tasks on a thread, which is started on demand. A fit can compute for minutes without a
 * pause; meanwhile this thread serves requests and renews the lease, and can stop it at once.
 */
function createThreadedRunner(): ThreadedRunner {
  let thread: Worker | undefined
  let idling: NodeJS.Timeout | undefined

  async function close(): Promise<void> {
    clearTimeout(idling)
    const ending = thread
    thread = undefined
    await ending?.terminate()
  }

  function start(): Worker {
    const started = new Worker(new URL(ENTRY, import.meta.url))
    return started.on('error', () => {
      if (thread === started) thread = undefined
    })
  }

  const run: Runner = async (task, signal) => {
    clearTimeout(idling)
    try {
      thread ??= start()
      thread.postMessage(task)
      const [failure]: (TaskFailure | undefined)[] = await once(thread, 'message', { signal })
      // After a failure its connection may be broken, so the next task gets a new thread.
      if (failure?.isTransient) await close()
      else idling = setTimeout(close, IDLE_MS)
      return failure
    } catch (error) {
      await close()
      return { error: CRASHED, isTransient: true, unexpected: error }
    }
  }

  return { run, close }
}

/** Two, so that a long evaluation does not hold up a fit. */
const DEFAULT_THREADS = 2
const MOST_THREADS = 256
const QUIET_MS = 30_000

const threadsSchema = z.coerce.number('expected a whole number').int().min(0).max(MOST_THREADS)

export function parseThreads(text: string | undefined, where: string): number {
  return text?.trim() ? parseInput(threadsSchema, text, where) : DEFAULT_THREADS
}

/** A failure's message may name an example, so it stays with the job. */
function logFailure(log: Log, task: Task, { error, isTransient, unexpected }: TaskFailure): void {
  const cause = unexpected ? errorFields(unexpected) : { error: error.code }
  log(isTransient ? 'warn' : 'error', 'task_failed', { ...task, ...cause, retry: isTransient })
}

/** Works the queue on up to `threads` threads. */
export async function startPool(store: Store, threads: number, log: Log): Promise<JobWorker> {
  const runners = Array.from({ length: threads }, createThreadedRunner)
  let complainedAt = 0
  const worker = await startWorker({
    store,
    runners: runners.map(({ run }) => run),
    onTask: (task, failure) =>
      failure ? logFailure(log, task, failure) : log('info', 'task_done', { ...task }),
    onError(error): void {
      if (Date.now() - complainedAt < QUIET_MS) return
      complainedAt = Date.now()
      log('error', 'queue_failed', errorFields(error))
    },
  })
  async function stop(): Promise<void> {
    await worker.stop()
    await Promise.all(runners.map(({ close }) => close()))
  }
  return { wake: worker.wake, stop }
}
