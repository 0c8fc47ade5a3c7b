import { type Env, Hono } from 'hono'
import { NotFoundError } from '../errors.ts'
import type { Protocol } from '../protocols/protocol.ts'
import type { Log } from '../service/log.ts'
import { requireClientKey } from './access/guard.ts'
import type { Keyring } from './access/keyring.ts'
import type { Defer, GatewayContext, GatewayEnv } from './context.ts'
import { protocolErrorResponse } from './errors.ts'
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
  protocols: readonly Protocol[]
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
    protocols: options.protocols,
    policyOf,
    hold: policies.hold,
    defer,
    connect: createUpstream(settings, transport, registry),
    report: createReporter({ registry, log, defer, observers, capture }),
  }
}

function unknownRoute(): never {
  throw new NotFoundError(
    "There is no such route. A client's base URL ends in /v1, and /openapi.json lists the routes.",
  )
}

/** The gateway's routes, in web-standard terms. */
export function createApp(options: AppOptions): Hono<GatewayEnv> {
  const { settings, policies, keyring, log, mounts = [], registry = createRegistry() } = options
  const parts = partsOf(options, registry)
  const protocols = new Map(options.protocols.map((protocol) => [protocol.path, protocol]))
  const app = new Hono<GatewayEnv>()

  app.onError((error, c) =>
    protocolErrorResponse(
      c.req.raw.signal.aborted ? clientLeft() : error,
      protocols.get(c.req.path),
    ),
  )
  app.use(watchRequests(registry, log))
  app.route('/', createProbes(policies, registry))
  for (const mount of mounts) app.route('/', mount)

  if (settings.ownKeys) app.use('/v1/*', requireClientKey(keyring, protocols))
  for (const [path, protocol] of protocols) app.post(path, filterAnswers(protocol, parts))
  app.post('/v1/filter', filterExample(parts))
  app.post('/v1/embeddings', passThrough(parts))
  app.get('/v1/models/*', passThrough(parts))
  app.all('/v1/*', () => refuseRoute(parts))
  app.all('*', unknownRoute)
  return app
}
