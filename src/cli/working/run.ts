import { resourcesFromEnvironment } from '../../batch/resources.ts'
import { InputError } from '../../errors.ts'
import { listen } from '../../http/node-server.ts'
import { settingsFromVariables } from '../../http/settings.ts'
import { createTaskCounter } from '../../http/telemetry/jobs.ts'
import { createRegistry } from '../../http/telemetry/prometheus.ts'
import { createWorkerProbes } from '../../http/worker-probes.ts'
import { parseThreads, startPool } from '../../service/jobs/pool.ts'
import { createLog } from '../../service/log.ts'
import { storeOptionsFromEnvironment } from '../../store/open.ts'
import { withDatabase } from '../database.ts'
import { stopRequested } from '../serving/signals.ts'

export interface WorkerFlags {
  threads?: string
  port?: number
  host: string
}

export async function work({ threads: threadsFlag, port, host }: WorkerFlags): Promise<void> {
  if (!storeOptionsFromEnvironment().url) {
    throw new InputError(
      'A worker needs Postgres: set DATABASE_URL. With the embedded database, ' +
        '`claimgate serve` works the jobs itself.',
    )
  }
  const threads = parseThreads(threadsFlag, '--threads')
  if (threads === 0) throw new InputError('--threads: a worker needs at least 1.')
  // A bad variable should stop the worker now, and not fail each job later.
  await resourcesFromEnvironment()
  const log = createLog(settingsFromVariables(process.env).logLevel, console.error)
  const listener = port === undefined ? undefined : await listen({ host, port })
  await withDatabase(async (store) => {
    const stopped = stopRequested()
    const registry = createRegistry()
    const pool = await startPool(store, threads, log, createTaskCounter(registry))
    listener?.serve(createWorkerProbes(store, pool, registry).fetch)
    log('info', 'worker_started', { threads, probes: listener?.url })
    log('info', 'stopping', { signal: await stopped })
    await pool.stop()
  }).finally(() => listener?.close(0))
}
