import { once } from 'node:events'
import { Worker } from 'node:worker_threads'
import type { Setback } from './run.ts'
import type { Runner } from './worker.ts'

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
export function createThreadedRunner(): ThreadedRunner {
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
      const [setback]: (Setback | undefined)[] = await once(thread, 'message', { signal })
      // After a setback its connection may be broken, so the next task gets a new thread.
      if (setback?.mayPass) await close()
      else idling = setTimeout(close, IDLE_MS)
      return setback
    } catch (error) {
      await close()
      return { failure: CRASHED, mayPass: true, unexpected: error }
    }
  }

  return { run, close }
}
