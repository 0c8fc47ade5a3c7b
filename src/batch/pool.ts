import { Worker } from 'node:worker_threads'
import type { Batch, Job, Outcome, Work } from './batch.ts'

export interface Pool {
  work: Work
  close(): Promise<void>
}

/** Batches sent ahead to a thread, so that it stays busy while this one filters or reads. */
const QUEUE_LENGTH = 6
/** A thread takes a while to start, so less work than this is done sooner without. */
const BATCHES_BEFORE_THREADS = 8
/** Under V8's defaults, each thread lets several times as much garbage pile up. */
const HEAP_LIMITS = { maxYoungGenerationSizeMb: 24, maxOldGenerationSizeMb: 1024 }

const ENTRY = import.meta.url.endsWith('.ts') ? './thread.ts' : './filter-thread.js'

class Thread {
  private readonly worker: Worker
  private readonly waiting: { resolve(outcome: Outcome): void; reject(error: unknown): void }[] = []
  private isReady = false
  private failure: unknown

  constructor(job: Job) {
    this.worker = new Worker(new URL(ENTRY, import.meta.url), {
      workerData: job,
      resourceLimits: HEAP_LIMITS,
    })
    this.worker.on('message', (message: Outcome | 'ready') => {
      if (message === 'ready') this.isReady = true
      else this.waiting.shift()?.resolve(message)
    })
    this.worker.on('error', (error) => {
      this.failure = error
      for (const { reject } of this.waiting.splice(0)) reject(error)
    })
  }

  get hasRoom(): boolean {
    if (this.failure) throw this.failure
    return this.isReady && this.waiting.length < QUEUE_LENGTH
  }

  work(batch: Batch): Promise<Outcome> {
    this.worker.postMessage(batch)
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }))
  }

  async close(): Promise<void> {
    await this.worker.terminate()
  }
}

/** `size` threads, of which this is one: it takes each batch that the others have no room for. */
export function createPool(job: Job, here: Work, size: number): Pool {
  let threads: Thread[] = []
  let batches = 0
  return {
    async work(batch) {
      if (++batches === BATCHES_BEFORE_THREADS) {
        threads = Array.from({ length: size - 1 }, () => new Thread(job))
      }
      return threads.find((thread) => thread.hasRoom)?.work(batch) ?? here(batch)
    },
    async close() {
      await Promise.all(threads.map((thread) => thread.close()))
    },
  }
}
