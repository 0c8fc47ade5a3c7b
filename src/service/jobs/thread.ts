// The entry of a thread that does tasks, one at a time, on a connection of its own.
import { parentPort } from 'node:worker_threads'
import { resourcesFromEnvironment } from '../../batch/resources.ts'
import { connectStore, storeOptionsFromEnvironment } from '../../store/open.ts'
import type { Task } from '../../store/queue.ts'
import type { Store } from '../../store/store.ts'
import { describeFailure, runTask } from './run.ts'

const resources = await resourcesFromEnvironment()
let store: Store | undefined

async function work(task: Task): ReturnType<typeof runTask> {
  store ??= await connectStore({ ...storeOptionsFromEnvironment(), onDelay: undefined })
  return runTask(store, resources, task)
}

parentPort?.on('message', async (task: Task) => {
  parentPort?.postMessage(await work(task).catch(describeFailure))
})
