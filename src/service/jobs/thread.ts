// The entry of a thread that does tasks, one at a time, on a connection of its own.
import { resourcesFromEnvironment } from '../../batch/resources.ts'
import { connectStore, storeOptionsFromEnvironment } from '../../store/open.ts'
import type { Store } from '../../store/store.ts'
import { connectPort } from '../calls.ts'
import { createOpenGates } from '../open-gates.ts'
import { serveThread } from '../threads.ts'
import { type Attempt, describeFailure, runTask, type TaskFailure } from './run.ts'

const resources = await resourcesFromEnvironment()
const gates = createOpenGates()
const closing = new AbortController()
let store: Store | undefined
let running: Promise<TaskFailure | undefined> | undefined

async function work(task: Attempt): Promise<TaskFailure | undefined> {
  store ??= await connectStore({ ...storeOptionsFromEnvironment(), onDelay: undefined })
  return runTask({ store, resources, gates }, task, closing.signal)
}

const methods = {
  run(task: Attempt): Promise<TaskFailure | undefined> {
    running = work(task).catch(describeFailure)
    return running
  },
}

export type JobThread = typeof methods

serveThread(
  (port) => connectPort(port, methods),
  async () => {
    closing.abort()
    // A fit closes its own scorers as it stops. A batch's must close even if one of them hangs.
    await Promise.race([running, new Promise((resume) => setTimeout(resume, 1000))])
    await gates.close()
    await running
  },
)
