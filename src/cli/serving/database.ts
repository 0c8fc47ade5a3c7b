import { randomUUID } from 'node:crypto'
import { open, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createGateway, type Gateway, type HostOptions } from '../../gateway.ts'
import type { Spool } from '../../http/admin/upload.ts'
import { UPKEEP_MS } from '../../http/monitoring/monitoring.ts'
import { createTaskCounter } from '../../http/telemetry/jobs.ts'
import { parseThreads, startPool } from '../../service/jobs/pool.ts'
import { repeat } from '../../service/jobs/worker.ts'
import { createFirstAdminKey } from '../../store/keys.ts'
import { openStore, storeOptionsFromEnvironment } from '../../store/open.ts'
import type { Store } from '../../store/store.ts'

/** The file has no name once it is open, so not even a crash leaves an upload behind. */
export const spoolToDisk: Spool = async (bytes, use) => {
  const path = join(tmpdir(), `claimgate-upload-${randomUUID()}`)
  const file = await open(path, 'wx+', 0o600)
  try {
    await rm(path)
    for await (const piece of bytes) await file.appendFile(piece)
    return await use(file.createReadStream({ start: 0, autoClose: false }))
  } finally {
    await file.close()
  }
}

const KEYS_REFRESH_MS = 1000

/** Opens and migrates the environment's database, and starts working its jobs. */
export async function openDatabase(
  host: HostOptions,
  onClose: (step: () => unknown) => void,
  worksJobs = true,
): Promise<{ gateway: Gateway; store: Store }> {
  const threads = parseThreads(process.env.CLAIMGATE_WORKERS, 'CLAIMGATE_WORKERS')
  let gateway: Gateway | undefined
  let pool: Awaited<ReturnType<typeof startPool>> | undefined
  const onLeave = (): unknown =>
    Promise.all([gateway?.policies.refresh(), gateway?.keyring.refresh()])
  const store = await openStore({ ...storeOptionsFromEnvironment(), host: { onLeave } })
  onClose(() => store.close())

  const server = { onEnqueue: () => pool?.wake(), spool: spoolToDisk }
  gateway = await createGateway({ ...host, store, server })
  const { settings, keyring, log, registry, upkeep } = gateway
  const first = settings.adminToken ? undefined : await createFirstAdminKey(store)
  if (first) console.error(`The admin token, shown only this once:\n  ${first.key}`)
  if (worksJobs && threads > 0)
    pool = await startPool(store, threads, log, createTaskCounter(registry))
  await keyring.refresh()
  const polling = setInterval(keyring.refresh, KEYS_REFRESH_MS)
  const keeping = upkeep && repeat(upkeep, UPKEEP_MS)
  onClose(() => {
    clearInterval(polling)
    return Promise.all([pool?.stop(), keeping?.stop()])
  })
  return { gateway, store }
}
