import { type Env, Hono } from 'hono'
import { createKeyring, type Keyring } from '../http/access/keyring.ts'
import type { GatewaySettings } from '../http/settings.ts'
import type { Log } from '../http/telemetry/log.ts'
import type { Resources } from '../scoring/resources.ts'
import { createFirstAdminKey } from '../store/keys.ts'
import { openStore } from '../store/open.ts'
import type { Store } from '../store/store.ts'
import { storeOptionsFromEnvironment } from './database.ts'

export interface BackendOptions {
  settings: GatewaySettings
  resources: Resources
  log: Log
  /** Awaited after a policy may have changed, before the change is acknowledged. */
  onChange(): Promise<void>
}

/** What a database adds to a gateway on Node. */
export interface Backend {
  store: Store
  keyring: Keyring
  routes: Hono<Env>
  newAdminToken?: string
  close(): Promise<void>
}

export async function openBackend({ settings, onChange }: BackendOptions): Promise<Backend> {
  const store = await openStore({ ...storeOptionsFromEnvironment(), host: { onLeave: onChange } })
  const keyring = createKeyring({ store, adminToken: settings.adminToken })
  const first = settings.adminToken ? undefined : await createFirstAdminKey(store)
  return { store, keyring, routes: new Hono(), newAdminToken: first?.key, close: store.close }
}
