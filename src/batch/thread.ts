// The entry of a filtering thread. It answers each batch with its result, in order, until `null`.
import { on } from 'node:events'
import { parentPort, workerData } from 'node:worker_threads'
import { offlineResources } from './resources.ts'
import { createBatchFilter, openGate } from './work.ts'

if (parentPort) {
  const gate = await openGate(workerData, await offlineResources())
  const work = createBatchFilter(workerData, gate)
  const messages = on(parentPort, 'message')
  parentPort.postMessage('ready')
  for await (const [batch] of messages) {
    if (batch === null) break
    const result = await work(batch)
    parentPort.postMessage(result, [result.output.buffer])
  }
  await gate.close()
  process.exit()
}
