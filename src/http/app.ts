import { type Env, Hono } from 'hono'
import { NotFoundError } from '../errors.ts'
import type { Log } from '../service/log.ts'
import { requireKey } from './access/guard.ts'
import type { Keyring } from './access/keyring.ts'
import type { Defer, GatewayContext, GatewayEnv } from './context.ts'
import { errorResponse } from './errors.ts'
import { filterExample } from './filter.ts'
import type { PolicyCache } from './policies/cache.ts'
import type { ServedPolicy } from './policies/served.ts'
import { DEFAULT_POLICY } from './policies/source.ts'
import { createProbes } from './probes.ts'
import { filterAnswers, type ProxyParts, passThrough, refuseRoute } from './proxy/handlers.ts'
import { clientLeft, type Transport } from './proxy/transport.ts'
import { createUpstream } from './proxy/upstream.ts'
import type { GatewaySettings } from './settings.ts'
import { createRegistry, type Registry } from './telemetry/prometheus.ts'
import { watchRequests } from './telemetry/requests.ts'
import { type Capturer, createReporter, type Observer } from './telemetry/verdicts.ts'

export interface AppOptions {
  settings: GatewaySettings
  policies: PolicyCache
  keyring: Keyring
  transport: Transport
  log: Log
  defer: Defer
  /** Apps with full paths and guards of their own: the admin API, batches, the console. */
  mounts?: readonly Hono<Env>[]
  /** Each is shown every verdict, off the request path. */
  observers?: readonly Observer[]
  /** Stores the random sample of the policies that ask for one. */
  capture?: Capturer
  /** Pass one to publish metrics of your own at /metrics. */
  registry?: Registry
}

function partsOf(options: AppOptions, registry: Registry): ProxyParts {
  const { settings, policies, transport, log, defer, observers = [], capture } = options

  async function policyOf(c: GatewayContext): Promise<ServedPolicy> {
    const name = c.req.header('x-claimgate-policy') || DEFAULT_POLICY
    const policy = await policies.get(name, (work) => defer(work, c))
    c.set('policy', name)
    return policy
  }

  return {
    settings,
    policyOf,
    defer,
    upstream: createUpstream(settings, transport, registry),
    report: createReporter({ registry, log, defer, observers, capture }),
  }
}

function unknownRoute(): never {
  throw new NotFoundError(
    "There is no such route. A client's base URL ends in /v1, and /openapi.json lists the routes.",
  )
}

/** The gateway, in web-standard terms: `cli/serve.ts` runs it on Node, `worker.ts` on Workers. */
export function createApp(options: AppOptions): Hono<GatewayEnv> {
  const { settings, policies, keyring, log, mounts = [], registry = createRegistry() } = options
  const parts = partsOf(options, registry)
  const app = new Hono<GatewayEnv>()

  app.onError((error, c) => errorResponse(c.req.raw.signal.aborted ? clientLeft() : error))
  app.use(watchRequests(registry, log))
  app.route('/', createProbes(policies, registry))
  for (const mount of mounts) app.route('/', mount)

  if (settings.ownKeys) app.use('/v1/*', requireKey(keyring, 'client'))
  app.post('/v1/chat/completions', filterAnswers('chat', parts))
  app.post('/v1/responses', filterAnswers('responses', parts))
  app.post('/v1/filter', filterExample(parts))
  app.post('/v1/embeddings', passThrough(parts))
  app.get('/v1/models/*', passThrough(parts))
  app.all('/v1/*', refuseRoute)
  app.all('*', unknownRoute)
  return app
}
