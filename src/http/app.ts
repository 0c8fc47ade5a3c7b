import { type Env, type Handler, Hono, type HonoRequest } from 'hono'
import type { Resources } from '../core/resources.ts'
import { NotFoundError, UnavailableError } from '../errors.ts'
import { Memory, type ShareTable } from '../protocols/memory.ts'
import type { Protocol } from '../protocols/protocol.ts'
import type { Log } from '../service/log.ts'
import { choosePolicy } from '../service/reach.ts'
import { requireClientKey } from './access/guard.ts'
import type { Keyring } from './access/keyring.ts'
import type { Defer, GatewayContext, GatewayEnv } from './context.ts'
import { protocolErrorResponse } from './errors.ts'
import { checkExample } from './example-request.ts'
import type { Offloader } from './heavy/offloader.ts'
import type { PolicyCache } from './policies/cache.ts'
import type { ServedPolicy } from './policies/served.ts'
import { findSender, type ProxyParts, readBody } from './proxy/handlers.ts'
import { addProxyRoutes, allowOrigins, findProtocol, PROXY_ROOTS } from './proxy/routes.ts'
import { clientLeft, type Transport } from './proxy/transport.ts'
import { createUpstream } from './proxy/upstream.ts'
import { scoreClaims } from './score.ts'
import type { GatewaySettings } from './settings.ts'
import { createRegistry, METRICS_HEADERS, type Registry } from './telemetry/prometheus.ts'
import { identify, watchRequests } from './telemetry/requests.ts'
import { type Capturer, createReporter, type Observer } from './telemetry/verdicts.ts'

/** What an orchestrator and Prometheus ask. None needs a key, or shows any user's text. */
export function createProbes(
  policies: PolicyCache,
  registry: Registry,
  addMetrics?: AppOptions['addMetrics'],
): Hono {
  const app = new Hono()
  const current = registry.gauge(
    'claimgate_policies_current',
    '1 when the last refresh of the policies reached the database, else 0.',
    [],
  )

  app.get('/health', (c) => c.json({ status: 'ok' }))

  // An outage of the database must not take every gateway out of rotation while they can serve.
  app.get('/ready', async (c) => {
    if (policies.cached().length === 0) await policies.refresh()
    if (policies.isCurrent()) return c.json({ status: 'ready' })
    if (policies.cached().length > 0) return c.json({ status: 'degraded' })
    throw new UnavailableError('The database cannot be reached, and no policy is cached.')
  })

  app.get('/metrics', async (c) => {
    current.set([], Number(policies.isCurrent()))
    const own = registry.text()
    return c.body((await addMetrics?.(own)) ?? own, 200, METRICS_HEADERS)
  })
  return app
}

/** An example in, its whole verdict out. The caller has the answer already, so nothing is hidden. */
export function filterExample(parts: ProxyParts): Handler<GatewayEnv> {
  const { settings, policyOf, hold, report, offloader } = parts
  const { depth } = settings.limits

  return async (c): Promise<Response> => {
    const policy = await policyOf(c)
    // A shadow policy collects its first examples this way.
    if (!policy.gate && (policy.calibration || policy.settings.mode !== 'shadow'))
      throw policy.refusal
    const release = hold(policy)
    try {
      const body = await readBody(c, parts)
      const evidence = c.req.header('x-claimgate-evidence') === 'true' || undefined
      const run = { signal: c.req.raw.signal, evidence }
      const checked = await (typeof body === 'string'
        ? checkExample(body, policy, depth, run)
        : (offloader as Offloader).checkExample(
            { body, policy, sender: findSender(c) },
            depth,
            run,
          ))
      report(c, policy, checked)
      const headers = identify(c, { 'content-type': 'application/json' })
      return new Response(JSON.stringify(checked.verdict), { headers })
    } finally {
      release()
    }
  }
}

export interface AppOptions {
  settings: GatewaySettings
  protocols: readonly Protocol[]
  policies: PolicyCache
  keyring: Keyring
  transport: Transport
  log: Log
  defer: Defer
  /** What the policies' scorers were given. */
  resources?: Resources
  /** Apps with full paths and guards of their own: the admin API, batches, the console. */
  mounts?: readonly Hono<Env>[]
  /** Each is shown every verdict, off the request path. */
  observers?: readonly Observer[]
  /** Stores the random sample of the policies that ask for one. */
  capture?: Capturer
  /** Pass one to publish metrics of your own at /metrics. */
  registry?: Registry
  /** Without it, large requests are checked on the thread that serves the others. */
  offloader?: Offloader
  /** Lets the gateway's other processes know what this one remembers of earlier turns. */
  shareTable?: ShareTable
  /** Adds those of the gateway's other processes to this one's metrics. */
  addMetrics?(own: string): Promise<string>
}

function partsOf(options: AppOptions, registry: Registry): ProxyParts {
  const { settings, policies, transport, log, defer, observers = [], capture } = options

  async function policyOf(c: GatewayContext): Promise<ServedPolicy> {
    const name = choosePolicy(c.get('caller'), c.req.header('x-claimgate-policy'))
    const policy = await policies.get(name, (work) => defer(work, c))
    c.set('policy', name)
    if (policy.settings.upstream) c.set('upstream', policy.settings.upstream)
    return policy
  }

  return {
    settings,
    protocols: options.protocols,
    policyOf,
    hold: policies.hold,
    defer,
    memory: new Memory(settings.memoryMs, options.shareTable),
    offloader: options.offloader,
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
  const protocolOf = (request: HonoRequest): Protocol => findProtocol(options.protocols, request)
  const app = new Hono<GatewayEnv>()

  app.onError((error, c) =>
    protocolErrorResponse(c.req.raw.signal.aborted ? clientLeft() : error, protocolOf(c.req)),
  )
  app.use(watchRequests(registry, log))
  for (const root of settings.corsOrigins.length > 0 ? PROXY_ROOTS : []) {
    app.use(root, allowOrigins(settings.corsOrigins))
  }
  app.route('/', createProbes(policies, registry, options.addMetrics))
  for (const mount of mounts) app.route('/', mount)

  for (const root of settings.ownKeys ? PROXY_ROOTS : []) {
    app.use(root, requireClientKey(keyring, protocolOf))
  }
  app.post('/v1/filter', filterExample(parts))
  app.post('/v1/score', scoreClaims(parts, options.resources ?? {}))
  addProxyRoutes(app, parts)
  app.all('*', unknownRoute)
  return app
}
