import type { ExecutionContext, Hono } from 'hono'
import { createConsole } from './console/console.ts'
import type { Resources } from './core/resources.ts'
import { createKeyring } from './http/access/keyring.ts'
import { createAdmin } from './http/admin/admin.ts'
import { type AppOptions, createApp } from './http/app.ts'
import type { GatewayEnv } from './http/context.ts'
import { errorBody, errorResponse } from './http/errors.ts'
import { createMonitoring, UPKEEP_MS } from './http/monitoring/monitoring.ts'
import { createPolicyCache } from './http/policies/cache.ts'
import { notSetUp } from './http/policies/served.ts'
import { singlePolicy } from './http/policies/source.ts'
import { storedPolicies } from './http/policies/stored.ts'
import { fetchTransport } from './http/proxy/fetch-transport.ts'
import { type GatewaySettings, settingsFromVariables } from './http/settings.ts'
import { createRegistry } from './http/telemetry/prometheus.ts'
import type { Capturer, Observer } from './http/telemetry/verdicts.ts'
import { parseCalibration } from './library.ts'
import { resourcesFromVariables } from './scorers/environment.ts'
import { createLog, errorFields, type Log } from './service/log.ts'
import { perCallStore } from './store/postgres.ts'

/** Besides these, the `CLAIMGATE_` variables and secrets. */
export interface Bindings {
  HYPERDRIVE?: { connectionString: string }
}

export interface WorkerOptions extends Pick<Resources, 'prompts'> {
  /** A calibration file's JSON. It is served as the policy `default`, with no database. */
  calibration?: unknown
  observers?: Observer[]
}

export interface Worker {
  fetch(request: Request, bindings: Bindings, context: ExecutionContext): Promise<Response>
  /** For a cron trigger: deletes expired answers and sends alarms, even when no traffic comes. */
  scheduled(event: unknown, bindings: Bindings): Promise<void>
}

interface Surroundings {
  settings: GatewaySettings
  resources: Resources
  log: Log
}

interface Backing
  extends Pick<AppOptions, 'policies' | 'keyring' | 'mounts' | 'capture' | 'registry'> {
  upkeep?(): Promise<void>
}

interface Gateway extends Pick<Backing, 'upkeep'> {
  app: Hono<GatewayEnv>
}

function bundled(calibration: unknown, { settings, resources, log }: Surroundings): Backing {
  const source = singlePolicy(parseCalibration(calibration), settings.policy)
  return {
    policies: createPolicyCache({ source, resources, log }),
    keyring: createKeyring({ adminToken: settings.adminToken }),
  }
}

function throughHyperdrive({ HYPERDRIVE }: Bindings, surroundings: Surroundings): Backing {
  const { settings, resources, log } = surroundings
  if (!HYPERDRIVE) {
    throw notSetUp(
      'no_database',
      'Bind a Hyperdrive named HYPERDRIVE in wrangler.toml, or bundle a calibration with createWorker({ calibration }).',
    )
  }
  const store = perCallStore(HYPERDRIVE.connectionString)
  const policies = createPolicyCache({ source: storedPolicies(store), resources, log })
  const keyring = createKeyring({ store, adminToken: settings.adminToken })
  const onChange = policies.refresh
  const services = { store, keyring, settings, resources, onChange, enqueueOnly: true }
  const mounts = [createAdmin(services), createConsole(services)]
  const registry = createRegistry()
  const { capture: write, upkeep } = createMonitoring({ ...surroundings, store, registry })
  let keptAt = 0
  // An isolate has no timer of its own, so its captures set the pace.
  const capture: Capturer = async (...drawn) => {
    await write(...drawn)
    if (Date.now() - keptAt < UPKEEP_MS) return
    keptAt = Date.now()
    await upkeep()
  }
  return { policies, keyring, mounts, capture, registry, upkeep }
}

function gatewayFor(bindings: Bindings, options: WorkerOptions): Gateway {
  const { calibration, prompts, observers = [] } = options
  const settings = settingsFromVariables(bindings)
  const resources = { ...resourcesFromVariables(bindings), prompts }
  const log = createLog(settings.logLevel, console.log)
  const surroundings = { settings, resources, log }
  const backing =
    calibration === undefined
      ? throughHyperdrive(bindings, surroundings)
      : bundled(calibration, surroundings)
  const app = createApp({
    ...backing,
    observers,
    settings,
    log,
    transport: fetchTransport,
    defer: (work, c) => c.executionCtx.waitUntil(work),
  })
  return { app, upkeep: backing.upkeep }
}

/** The gateway for Cloudflare Workers. Each isolate builds it once, on its first request. */
export function createWorker(options: WorkerOptions = {}): Worker {
  let gateway: Gateway | undefined
  return {
    async fetch(request, bindings, context): Promise<Response> {
      try {
        gateway ??= gatewayFor(bindings, options)
      } catch (error) {
        createLog('error', console.log)('error', 'not_set_up', errorFields(error))
        const { code, message } = errorBody(error).error
        return errorResponse(notSetUp(code, message))
      }
      return gateway.app.fetch(request, bindings, context)
    },
    async scheduled(_event, bindings): Promise<void> {
      gateway ??= gatewayFor(bindings, options)
      await gateway.upkeep?.()
    },
  }
}

export default createWorker()
