import { createConsole } from '../console/console.ts'
import type { Resources } from '../core/resources.ts'
import { createKeyring, type Keyring } from '../http/access/keyring.ts'
import { createAdmin } from '../http/admin/admin.ts'
import type { Services } from '../http/admin/route.ts'
import type { AppOptions } from '../http/app.ts'
import { createMonitoring, UPKEEP_MS } from '../http/monitoring/monitoring.ts'
import type { GatewaySettings } from '../http/settings.ts'
import { createRegistry } from '../http/telemetry/prometheus.ts'
import { parseThreads, startPool } from '../service/jobs/pool.ts'
import { repeat } from '../service/jobs/worker.ts'
import type { Log } from '../service/log.ts'
import { createFirstAdminKey } from '../store/keys.ts'
import { openStore, storeOptionsFromEnvironment } from '../store/open.ts'
import type { Store } from '../store/store.ts'
import { spoolToDisk } from './spool.ts'

export interface BackendOptions {
  settings: GatewaySettings
  resources: Resources
  log: Log
  /** Awaited after a policy may have changed, before the change is acknowledged. */
  onChange(): Promise<void>
}

/** What a database adds to a gateway on Node. */
export interface Backend extends Pick<AppOptions, 'mounts' | 'capture' | 'registry'> {
  store: Store
  keyring: Keyring
  newAdminToken?: string
  close(): Promise<void>
}

const KEYS_REFRESH_MS = 1000

async function back(store: Store, keyring: Keyring, options: BackendOptions): Promise<Backend> {
  const { settings, resources, log, onChange } = options
  const threads = parseThreads(process.env.CLAIMGATE_WORKERS, 'CLAIMGATE_WORKERS')
  const first = settings.adminToken ? undefined : await createFirstAdminKey(store)
  const pool = threads > 0 ? await startPool(store, threads, log) : undefined
  await keyring.refresh()
  const polling = setInterval(keyring.refresh, KEYS_REFRESH_MS)
  const services: Services = {
    ...{ store, keyring, settings, resources, onChange },
    onEnqueue: pool?.wake,
    spool: spoolToDisk,
  }
  const mounts = [createAdmin(services), createConsole(services)]
  const registry = createRegistry()
  const { capture, upkeep } = createMonitoring({ store, settings, resources, registry, log })
  const keeping = repeat(upkeep, UPKEEP_MS)
  async function close(): Promise<void> {
    clearInterval(polling)
    await Promise.all([pool?.stop(), keeping.stop()])
    await store.close()
  }
  return { store, keyring, mounts, capture, registry, newAdminToken: first?.key, close }
}

/** Opens and migrates the environment's database, and starts working its jobs. */
export async function openBackend(options: BackendOptions): Promise<Backend> {
  let keyring: Keyring | undefined
  const onLeave = (): unknown => Promise.all([options.onChange(), keyring?.refresh()])
  const store = await openStore({ ...storeOptionsFromEnvironment(), host: { onLeave } })
  try {
    keyring = createKeyring({ store, adminToken: options.settings.adminToken })
    return await back(store, keyring, options)
  } catch (error) {
    await store.close()
    throw error
  }
}
