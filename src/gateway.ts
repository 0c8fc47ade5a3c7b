import { type Env, Hono } from 'hono'
import { PROTOCOLS } from './catalog.ts'
import type { Calibration } from './core/calibration.ts'
import type { Resources } from './core/resources.ts'
import { createKeyring, type Keyring, type KeyringOptions } from './http/access/keyring.ts'
import type { Services } from './http/admin/route.ts'
import { type AppOptions, createApp } from './http/app.ts'
import type { GatewayEnv } from './http/context.ts'
import { createPolicyCache, type PolicyCache } from './http/policies/cache.ts'
import { singlePolicy } from './http/policies/served.ts'
import { type GatewaySettings, settingsFromVariables } from './http/settings.ts'
import { createRegistry, type Registry } from './http/telemetry/prometheus.ts'
import type { Capturer } from './http/telemetry/verdicts.ts'
import { resourcesFromVariables } from './scorers/environment.ts'
import { createLog, type Log } from './service/log.ts'
import type { Store } from './store/store.ts'

/** The other processes of a gateway that has several. */
export interface Peers
  extends Required<
    Pick<KeyringOptions, 'countRequest'> & Pick<AppOptions, 'addMetrics' | 'shareTable'>
  > {
  /** Ends once they have all read the policies and keys again. */
  refresh(): Promise<void>
}

export interface HostOptions
  extends Pick<AppOptions, 'transport' | 'defer' | 'observers' | 'offloader'>,
    Pick<Resources, 'plugins' | 'prompts'> {
  /** `process.env`, or a Worker's bindings. */
  env: object
  /** By default, the log goes to the console. */
  log?: Log
  /** Given by a host that stays up. It works jobs, and calls `refresh` and `upkeep` on timers. */
  server?: Pick<Services, 'onEnqueue' | 'spool'>
  peers?: Peers
}

/** Policies come from a database, or else one calibration is served as the policy `default`. */
export type GatewayOptions = HostOptions & ({ store: Store } | { calibration: Calibration })

export interface Gateway {
  app: Hono<GatewayEnv>
  settings: GatewaySettings
  resources: Resources
  log: Log
  policies: PolicyCache
  keyring: Keyring
  registry: Registry
  /** With a database: deletes what has expired, and sends alarms. It never rejects. */
  upkeep?(): Promise<void>
}

type Configuration = Pick<Gateway, 'settings' | 'resources' | 'log'>
type Parts = Pick<Gateway, 'policies' | 'keyring' | 'registry' | 'upkeep'> &
  Pick<AppOptions, 'mounts' | 'capture'>

const NO_CONSOLE =
  "Claimgate is serving one calibration, with no database. A client's base URL ends in /v1, and /openapi.json lists the routes.\n" +
  'To label your own answers in the console, run "claimgate serve" without --calibration.\n'

function serveCalibration(calibration: Calibration, configuration: Configuration): Parts {
  const { settings, resources, log } = configuration
  const source = singlePolicy(calibration, settings.policy)
  // Loaded when asked for, since the admin API's schemas bring the database's code with them.
  const apiDocument = new Hono<Env>().get('/openapi.json', async (c) => {
    const { openApiDocument } = await import('./http/admin/openapi.ts')
    return c.json(openApiDocument())
  })
  const frontDoor = new Hono<Env>().on('GET', ['/', '/console'], (c) => c.text(NO_CONSOLE))
  return {
    policies: createPolicyCache({ source, resources, log, preload: true }),
    keyring: createKeyring({ adminToken: settings.adminToken }),
    registry: createRegistry(),
    mounts: [apiDocument, frontDoor],
  }
}

async function serveStore(
  store: Store,
  configuration: Configuration,
  { server, peers }: HostOptions,
): Promise<Parts> {
  // Loaded late, so that a gateway with no database loads none of its code.
  const { createAdmin } = await import('./http/admin/admin.ts')
  const { createConsole } = await import('./console/console.ts')
  const { createMonitoring, UPKEEP_MS } = await import('./http/monitoring/monitoring.ts')
  const { storedPolicies } = await import('./http/policies/stored.ts')
  const { settings, resources, log } = configuration
  const source = storedPolicies(store)
  const policies = createPolicyCache({ source, resources, log, preload: server !== undefined })
  const { adminToken } = settings
  const keyring = createKeyring({ store, adminToken, countRequest: peers?.countRequest })
  const withPeers = (refresh: () => Promise<void>) => async (): Promise<void> =>
    void (await Promise.all([refresh(), peers?.refresh()]))
  const changes = { onChange: withPeers(policies.refresh), onKeyChange: withPeers(keyring.refresh) }
  const jobs = server ?? { enqueueOnly: true }
  const services = { store, keyring, settings, resources, ...changes, ...jobs }
  const mounts = [createAdmin(services), createConsole(services)]
  const registry = createRegistry()
  const { capture, upkeep } = createMonitoring({ ...configuration, store, registry })
  let keptAt = 0
  // An isolate has no timer of its own, so its captures set the pace.
  const captureAndKeep: Capturer = async (...drawn) => {
    await capture(...drawn)
    if (Date.now() - keptAt < UPKEEP_MS) return
    keptAt = Date.now()
    await upkeep()
  }
  return { policies, keyring, mounts, registry, upkeep, capture: server ? capture : captureAndKeep }
}

/** Assembles the gateway for any host. It makes no query, and starts no timer. */
export async function createGateway(options: GatewayOptions): Promise<Gateway> {
  const { env, transport, defer, observers, plugins, peers } = options
  const settings = settingsFromVariables(env)
  const variables = resourcesFromVariables(env)
  const resources = { ...variables, plugins, prompts: { ...variables.prompts, ...options.prompts } }
  const log = options.log ?? createLog(settings.logLevel, console.log)
  const configuration = { settings, resources, log }
  const parts =
    'store' in options
      ? await serveStore(options.store, configuration, options)
      : serveCalibration(options.calibration, configuration)
  const app = createApp({
    ...parts,
    settings,
    resources,
    log,
    transport,
    defer,
    observers,
    protocols: PROTOCOLS,
    offloader: options.offloader,
    addMetrics: peers?.addMetrics,
    shareTable: peers?.shareTable,
  })
  return { ...configuration, ...parts, app }
}
