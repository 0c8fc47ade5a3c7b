import * as z from 'zod'
import { parseInput } from '../../errors.ts'
import type { Store } from '../../store/store.ts'
import { connectPort } from '../calls.ts'
import { errorFields, type Log } from '../log.ts'
import { createThread } from '../threads.ts'
import type { JobThread } from './thread.ts'
import {
  type JobWorker,
  type Runner,
  startWorker,
  type TaskObserver,
  type TaskReport,
} from './worker.ts'

const ENTRY = import.meta.url.endsWith('.ts') ? './thread.ts' : './job-thread.js'

const CRASHED = {
  code: 'worker_crashed',
  message: "The job's thread crashed, perhaps for lack of memory. The worker's log has the cause.",
}

/**
 * Runs tasks on a thread, which is started on demand. A fit can compute for minutes without a
 * pause; meanwhile this thread serves requests and renews the lease, and can stop it.
 */
function createThreadedRunner(log: Log): { run: Runner; close(): Promise<void> } {
  const onCrash = (error: unknown): void => log('error', 'thread_crashed', errorFields(error))
  const thread = createThread(new URL(ENTRY, import.meta.url), onCrash)

  const run: Runner = async (task, signal) => {
    const port = thread.open()
    signal.addEventListener('abort', thread.stop)
    try {
      return await connectPort<JobThread>(port, {})('run', task)
    } catch {
      return { error: CRASHED, isTransient: true }
    } finally {
      signal.removeEventListener('abort', thread.stop)
      port.close()
    }
  }

  return { run, close: thread.stop }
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
function logTask(log: Log, { task, outcome, failure }: TaskReport): void {
  if (!failure) {
    log('info', 'task_done', { ...task })
    return
  }
  const cause = failure.unexpected ? errorFields(failure.unexpected) : { error: failure.error.code }
  const retry = outcome === 'retried'
  log(retry ? 'warn' : 'error', 'task_failed', { ...task, ...cause, retry })
}

/** Works the queue on up to `threads` threads. */
export async function startPool(
  store: Store,
  threads: number,
  log: Log,
  onTask: TaskObserver,
): Promise<JobWorker> {
  const runners = Array.from({ length: threads }, () => createThreadedRunner(log))
  let complainedAt = 0
  const worker = await startWorker({
    store,
    runners: runners.map(({ run }) => run),
    onTask(report): void {
      logTask(log, report)
      onTask(report)
    },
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
  return { ...worker, stop }
}
