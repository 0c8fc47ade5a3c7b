import type { TaskObserver } from '../../service/jobs/worker.ts'
import { measureQueue } from '../../store/jobs.ts'
import { JOB_KINDS } from '../../store/schema/jobs.ts'
import type { Store } from '../../store/store.ts'
import type { Registry } from './prometheus.ts'

const TASK_SECONDS = [0.1, 0.5, 1, 5, 15, 60, 300, 1800]

/** Gives a function that reads the queue, which all gateways and workers share, into gauges. */
export function createQueueGauges(store: Store, registry: Registry): () => Promise<void> {
  const jobs = registry.gauge('claimgate_jobs', 'Jobs that have not ended.', ['kind', 'status'])
  const items = registry.gauge('claimgate_queue_items', 'Items of batches still to be done.', [])
  const oldest = registry.gauge(
    'claimgate_queue_oldest_seconds',
    'How long the oldest job that has not started has waited.',
    [],
  )
  return async (): Promise<void> => {
    const rows = await measureQueue(store)
    for (const kind of JOB_KINDS) {
      for (const status of ['queued', 'running']) {
        const row = rows.find((each) => each.kind === kind && each.status === status)
        jobs.set([kind, status], row?.jobs ?? 0)
      }
    }
    const batches = rows.filter(({ kind }) => kind === 'batch')
    items.set(
      [],
      batches.reduce((sum, row) => sum + row.items, 0),
    )
    const queued = rows.filter(({ status }) => status === 'queued')
    oldest.set([], Math.max(0, ...queued.map(({ seconds }) => seconds)))
  }
}

/** Counts the tasks that this process works. */
export function createTaskCounter(registry: Registry): TaskObserver {
  const help = 'Tasks worked here: done, retried or failed.'
  const tasks = registry.counter('claimgate_tasks_total', help, ['outcome'])
  const durations = registry.histogram(
    'claimgate_task_duration_seconds',
    'Time spent on one task.',
    [],
    TASK_SECONDS,
  )
  return ({ outcome, milliseconds }): void => {
    tasks.add([outcome])
    durations.observe([], milliseconds / 1000)
  }
}
