import { once } from 'node:events'
import { resourcesFromEnvironment } from '../../batch/resources.ts'
import { InputError } from '../../errors.ts'
import { settingsFromVariables } from '../../http/settings.ts'
import { parseThreads, startPool } from '../../service/jobs/pool.ts'
import { createLog } from '../../service/log.ts'
import { storeOptionsFromEnvironment } from '../../store/open.ts'
import { withDatabase } from '../database.ts'

export async function work(threadsFlag: string | undefined): Promise<void> {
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
  await withDatabase(async (store) => {
    const stopped = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')])
    const pool = await startPool(store, threads, log)
    log('info', 'worker_started', { threads })
    const [signal] = await stopped
    log('info', 'stopping', { signal })
    await pool.stop()
  })
}
