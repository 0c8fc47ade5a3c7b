// The entry of a filtering thread. It answers each batch with its outcome, in order.
import { on } from 'node:events'
import { parentPort, workerData } from 'node:worker_threads'
import { offlineResources } from './resources.ts'
import { createWork } from './work.ts'

if (parentPort) {
  const work = createWork(workerData, await offlineResources())
  const messages = on(parentPort, 'message')
  parentPort.postMessage('ready')
  for await (const [batch] of messages) {
    const outcome = await work(batch)
    parentPort.postMessage(outcome, [outcome.output.buffer])
  }
}
