// A thread that starts on demand, and is given time to close its scorers.
import { once } from 'node:events'
import {
  MessageChannel,
  type MessagePort,
  parentPort,
  Worker,
  workerData,
} from 'node:worker_threads'
import { borrowModels, lendModels } from './shared-models.ts'

/** A thread that has had no work for this long gives its memory back. */
const IDLE_MS = 30_000
/** A thread in the middle of a long computation cannot hear that it should close. */
const CLOSE_MS = 3000

export interface Thread {
  /** A port to the thread, which starts if need be. The thread is busy until the port is closed. */
  open(): MessagePort
  /** Lets it close its scorers, and then ends it. The next `open` starts another. */
  stop(): Promise<void>
}

/** The thread's entry calls `serveThread`. */
export function createThread(entry: URL, onCrash: (error: unknown) => void): Thread {
  let worker: Worker | undefined
  let idling: NodeJS.Timeout | undefined
  let stopping: Promise<unknown> = Promise.resolve()
  let ports = 0

  async function end(ending: Worker): Promise<void> {
    ending.postMessage('close')
    await once(ending, 'exit', { signal: AbortSignal.timeout(CLOSE_MS) }).catch(() => undefined)
    await ending.terminate()
  }

  async function stop(): Promise<void> {
    clearTimeout(idling)
    if (worker) stopping = Promise.all([stopping, end(worker)]).then(() => undefined)
    worker = undefined
    await stopping
  }

  function start(): Worker {
    const { port1, port2 } = new MessageChannel()
    lendModels(port1)
    const started = new Worker(entry, { workerData: port2, transferList: [port2] })
    const forget = (): void => {
      if (worker === started) worker = undefined
    }
    // Its ports close well before it reports that it has ended.
    port1.once('close', forget)
    return started.on('error', onCrash).on('error', forget)
  }

  function open(): MessagePort {
    clearTimeout(idling)
    worker ??= start()
    const { port1, port2 } = new MessageChannel()
    worker.postMessage(port2, [port2])
    ports++
    return port1.once('close', () => {
      if (--ports === 0 && worker) idling = setTimeout(stop, IDLE_MS)
    })
  }

  return { open, stop }
}

/** In a thread: hands each port to `serve`, and ends the thread once `close` is done. */
export function serveThread(serve: (port: MessagePort) => void, close: () => Promise<void>): void {
  borrowModels(workerData)
  parentPort?.on('message', (message: MessagePort | 'close') =>
    message === 'close' ? close().finally(() => process.exit()) : serve(message),
  )
}
