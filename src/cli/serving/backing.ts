import { randomBytes } from 'node:crypto'
import { type Env, Hono } from 'hono'
import type { Resources } from '../../core/resources.ts'
import { readCalibration } from '../../formats/calibration.ts'
import { createKeyring } from '../../http/access/keyring.ts'
import type { AppOptions } from '../../http/app.ts'
import { type PolicySource, singlePolicy } from '../../http/policies/source.ts'
import type { GatewaySettings } from '../../http/settings.ts'
import { createGate } from '../../library.ts'
import type { Log } from '../../service/log.ts'
import type { ServeFlags } from '../serve.ts'

export interface GatewayOptions extends Pick<ServeFlags, 'calibration' | 'example'> {
  /** Where the gateway listens, for the commands that it suggests. */
  url: string
  settings: GatewaySettings
  resources: Resources
  log: Log
}

/** What stands behind a gateway: a database, or one file. */
export interface Backing extends Pick<AppOptions, 'keyring' | 'mounts' | 'capture' | 'registry'> {
  source: PolicySource
  close(): Promise<void>
}

/** Loaded when asked for, since the admin API's schemas bring the database's code with them. */
const apiDocument = new Hono<Env>().get('/openapi.json', async (c) => {
  const { openApiDocument } = await import('../../http/admin/openapi.ts')
  return c.json(openApiDocument())
})

function newKeyForThisRun(): string {
  const key = `cg_${randomBytes(24).toString('base64url')}`
  console.error(
    `Clients need this key until the server stops. To choose a lasting one, set CLAIMGATE_ADMIN_TOKEN.\n  ${key}`,
  )
  return key
}

export async function openFile(path: string, options: GatewayOptions): Promise<Backing> {
  const { settings, resources } = options
  const calibration = await readCalibration(path)
  // With nothing else to serve, a fingerprint that does not match stops the server.
  createGate({ calibration, ...resources })
  const adminToken = settings.adminToken ?? (settings.ownKeys ? newKeyForThisRun() : undefined)
  return {
    source: singlePolicy(calibration, settings.policy),
    keyring: createKeyring({ adminToken }),
    mounts: [apiDocument],
    close: async () => undefined,
  }
}

export async function openDatabase(
  options: GatewayOptions,
  onChange: () => Promise<void>,
): Promise<Backing> {
  const { openBackend } = await import('../backend.ts')
  const { storedPolicies } = await import('../../http/policies/stored.ts')
  const { store, newAdminToken, close, ...parts } = await openBackend({
    ...options,
    onChange,
  })
  if (newAdminToken) console.error(`The admin token, shown only this once:\n  ${newAdminToken}`)
  try {
    if (options.example) {
      const { showExample } = await import('./example.ts')
      console.log(await showExample(store, options))
    }
  } catch (error) {
    await close()
    throw error
  }
  return { source: storedPolicies(store), ...parts, close }
}
