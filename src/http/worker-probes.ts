import { Hono } from 'hono'
import { UnavailableError } from '../errors.ts'
import type { JobWorker } from '../service/jobs/worker.ts'
import type { Store } from '../store/store.ts'
import { errorResponse } from './errors.ts'
import { within } from './refreshing.ts'
import { createQueueGauges } from './telemetry/jobs.ts'
import { METRICS_HEADERS, type Registry } from './telemetry/prometheus.ts'

const PATIENCE_MS = 2000

/** What an orchestrator and Prometheus ask of `claimgate worker`. */
export function createWorkerProbes(store: Store, worker: JobWorker, registry: Registry): Hono {
  const readQueue = createQueueGauges(store, registry)
  return new Hono()
    .onError((error) => errorResponse(error))
    .get('/health', (c) => c.json({ status: 'ok' }))
    .get('/ready', (c) => {
      if (worker.isCurrent()) return c.json({ status: 'ready' })
      throw new UnavailableError('This worker cannot reach the queue. Its log has the cause.')
    })
    .get('/metrics', async (c) => {
      await within(readQueue(), PATIENCE_MS).catch(() => undefined)
      return c.body(registry.text(), 200, METRICS_HEADERS)
    })
}
