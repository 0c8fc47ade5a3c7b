import type { ExecutionContext, Hono } from 'hono'
import { parseCalibration } from './calibration/calibration.ts'
import { createKeyring } from './http/access/keyring.ts'
import { createAdmin } from './http/admin/admin.ts'
import { type AppOptions, createApp } from './http/app.ts'
import type { GatewayEnv } from './http/context.ts'
import { errorBody, errorResponse } from './http/errors.ts'
import { createPolicyCache } from './http/policies/cache.ts'
import { notSetUp } from './http/policies/served.ts'
import { singlePolicy } from './http/policies/source.ts'
import { storedPolicies } from './http/policies/stored.ts'
import { fetchTransport } from './http/proxy/fetch-transport.ts'
import { type GatewaySettings, settingsFromVariables } from './http/settings.ts'
import { createLog, errorFields, type Log } from './http/telemetry/log.ts'
import type { Observer } from './http/telemetry/verdicts.ts'
import { resourcesFromVariables } from './scoring/environment.ts'
import type { Resources } from './scoring/resources.ts'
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
}

interface Surroundings {
  settings: GatewaySettings
  resources: Resources
  log: Log
}

type Backing = Pick<AppOptions, 'policies' | 'keyring' | 'mounts' | 'observers' | 'registry'>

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
  const admin = createAdmin({ store, keyring, settings, resources, onChange, enqueueOnly: true })
  return { policies, keyring, mounts: [admin], observers: [] }
}

function appFor(bindings: Bindings, options: WorkerOptions): Hono<GatewayEnv> {
  const { calibration, prompts, observers = [] } = options
  const settings = settingsFromVariables(bindings)
  const resources = { ...resourcesFromVariables(bindings), prompts }
  const log = createLog(settings.logLevel, console.log)
  const surroundings = { settings, resources, log }
  const backing =
    calibration === undefined
      ? throughHyperdrive(bindings, surroundings)
      : bundled(calibration, surroundings)
  return createApp({
    ...backing,
    observers: [...(backing.observers ?? []), ...observers],
    settings,
    log,
    transport: fetchTransport,
    defer: (work, c) => c.executionCtx.waitUntil(work),
  })
}

/** The gateway for Cloudflare Workers. Each isolate builds it once, on its first request. */
export function createWorker(options: WorkerOptions = {}): Worker {
  let app: Hono<GatewayEnv> | undefined
  return {
    async fetch(request, bindings, context): Promise<Response> {
      try {
        app ??= appFor(bindings, options)
      } catch (error) {
        createLog('error', console.log)('error', 'not_set_up', errorFields(error))
        const { code, message } = errorBody(error).error
        return errorResponse(notSetUp(code, message))
      }
      return app.fetch(request, bindings, context)
    },
  }
}

export default createWorker()
