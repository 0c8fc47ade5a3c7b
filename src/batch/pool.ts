import { Worker } from 'node:worker_threads'
import type { BatchFilter, BatchResult, FilterJob, ItemBatch } from './job.ts'

interface Pending<Result> {
  result: Promise<Result>
  isDone: boolean
}

/** Turns a source's failure into its last entry, so that it keeps its place in the order. */
async function* started<Input, Result>(
  inputs: AsyncIterable<Input>,
  work: (input: Input) => Promise<Result>,
): AsyncGenerator<Pending<Result>> {
  const track = (result: Promise<Result>): Pending<Result> => {
    const pending = { result, isDone: false }
    const settle = (): void => {
      pending.isDone = true
    }
    result.then(settle, settle)
    return pending
  }
  try {
    for await (const input of inputs) yield track(work(input))
  } catch (error) {
    yield track(Promise.reject(error))
  }
}

/** Works on up to `window` inputs at once, and gives the results in the order of the inputs. */
export async function* inOrder<Input, Result>(
  inputs: AsyncIterable<Input>,
  work: (input: Input) => Promise<Result>,
  window: number,
): AsyncGenerator<Result> {
  const queue: Pending<Result>[] = []
  for await (const pending of started(inputs, work)) {
    queue.push(pending)
    while (queue.length >= window || queue[0]?.isDone) yield await queue.splice(0, 1)[0].result
  }
  for (const { result } of queue) yield await result
}

export interface Pool {
  work: BatchFilter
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
  private readonly waiting: { resolve(result: BatchResult): void; reject(error: unknown): void }[] =
    []
  private readonly exited: Promise<unknown>
  private isReady = false
  private failure: unknown

  constructor(job: FilterJob) {
    this.worker = new Worker(new URL(ENTRY, import.meta.url), {
      workerData: job,
      resourceLimits: HEAP_LIMITS,
    })
    this.exited = new Promise((resolve) => this.worker.once('exit', resolve))
    this.worker.on('message', (message: BatchResult | 'ready') => {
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

  work(batch: ItemBatch): Promise<BatchResult> {
    this.worker.postMessage(batch)
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }))
  }

  /** An idle thread closes its scorers first. One that is starting or busy is just stopped. */
  async close(): Promise<void> {
    if (this.isReady && this.waiting.length === 0) this.worker.postMessage(null)
    else await this.worker.terminate()
    await this.exited
  }
}

/** `size` threads, of which this is one: it takes each batch that the others have no room for. */
export function createPool(job: FilterJob, here: BatchFilter, size: number): Pool {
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
