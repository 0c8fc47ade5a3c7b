import { z } from 'zod'
import { parseInput } from '../../errors.ts'
import { errorFields, type Log } from '../../http/telemetry/log.ts'
import type { Task } from '../../store/queue.ts'
import type { Store } from '../../store/store.ts'
import type { Setback } from './run.ts'
import { createThreadedRunner } from './threaded.ts'
import { type JobWorker, startWorker } from './worker.ts'

/** Two, so that a long evaluation does not hold up a fit. */
const DEFAULT_THREADS = 2
const MOST_THREADS = 256
const QUIET_MS = 30_000

const threadsSchema = z.coerce.number('expected a whole number').int().min(0).max(MOST_THREADS)

export function parseThreads(text: string | undefined, where: string): number {
  return text?.trim() ? parseInput(threadsSchema, text, where) : DEFAULT_THREADS
}

/** A failure's message may name an example, so it stays with the job. */
function logSetback(log: Log, task: Task, { failure, mayPass, unexpected }: Setback): void {
  const cause = unexpected ? errorFields(unexpected) : { error: failure.code }
  log(mayPass ? 'warn' : 'error', 'task_failed', { ...task, ...cause, retry: mayPass })
}

/** Works the queue on up to `threads` threads. */
export async function startPool(store: Store, threads: number, log: Log): Promise<JobWorker> {
  const runners = Array.from({ length: threads }, createThreadedRunner)
  let complainedAt = 0
  const worker = await startWorker({
    store,
    runners: runners.map(({ run }) => run),
    onTask: (task, setback) =>
      setback ? logSetback(log, task, setback) : log('info', 'task_done', { ...task }),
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
