import type { Protocol } from '../../protocols/protocol.ts'
import type { GatewayContext } from '../context.ts'
import { HttpError } from '../errors.ts'
import { notSetUp } from '../policies/served.ts'
import { type GatewaySettings, type UpstreamSettings, upstreamVariable } from '../settings.ts'
import type { Registry } from '../telemetry/prometheus.ts'
import { SECONDS } from '../telemetry/requests.ts'
import { sendInSpan } from '../telemetry/upstream-spans.ts'
import { headersForUpstream } from './headers.ts'
import type { Transport, UpstreamReply, UpstreamRequest } from './transport.ts'

/** Relays the client's request to the same route of the upstream, with `body` for its own. */
export type Upstream = (
  c: GatewayContext,
  body: UpstreamRequest['body'],
  signal: AbortSignal,
  purpose?: 'sample',
) => Promise<UpstreamReply>

function noUpstream(): never {
  throw notSetUp(
    'no_upstream',
    'No model is set up. Set CLAIMGATE_UPSTREAM_URL to its base URL, such as https://api.openai.com/v1 or http://127.0.0.1:11434/v1, and start the gateway again. /v1/filter works without one.',
  )
}

/** A client that followed a redirect would reach the model directly, past the filter. */
function refuseRedirect(reply: UpstreamReply): UpstreamReply {
  if (reply.status < 300 || reply.status >= 400 || reply.status === 304) return reply
  reply.body[Symbol.asyncIterator]().return?.()
  throw new HttpError(
    502,
    'upstream_error',
    `The upstream answered with a redirect (${reply.status}). Set CLAIMGATE_UPSTREAM_URL to its final address.`,
  )
}

/** Azure's older API, whose base ends in /openai, wants the deployment in the path. No other does. */
const takesDeployments = (base: URL): boolean => /\/openai\/?$/.test(base.pathname)

/** Only what follows /v1 comes from the request: never the host, nor the base path. */
function pathOf(base: URL, url: string): string {
  const route = url.replace(/^https?:\/\/[^/]*\/(openai\/v1(?=\/)|[^/]*)/, '')
  const dropsDeployment = route.startsWith('/deployments/') && !takesDeployments(base)
  const target = dropsDeployment ? route.replace(/^\/deployments\/[^/]*/, '') : route
  const path = base.pathname.replace(/\/+$/, '') + target
  return base.search === ''
    ? path
    : path + (target.includes('?') ? '&' : '?') + base.search.slice(1)
}

/** A policy's upstream must be one that the operator has set up. */
export function findUpstream(
  { upstream, upstreams }: GatewaySettings,
  name?: string | null,
): UpstreamSettings {
  const found = name ? upstreams.get(upstreamVariable(name)) : upstream
  if (found) return found
  if (!name) noUpstream()
  throw notSetUp(
    'no_upstream',
    `The policy names the upstream "${name}", which this gateway lacks. Set ${upstreamVariable(name)}, and start the gateway again.`,
  )
}

export function createUpstream(
  settings: GatewaySettings,
  transport: Transport,
  registry: Registry,
): (protocol: Pick<Protocol, 'upstreamAuth'>) => Upstream {
  const waits = registry.histogram(
    'claimgate_upstream_duration_seconds',
    "Time until the upstream's headers.",
    [],
    SECONDS,
  )

  return (protocol) => {
    return async (c, body, signal, purpose): Promise<UpstreamReply> => {
      const { base, key, timeoutMs } = findUpstream(settings, c.get('upstream'))
      const auth = key === undefined ? undefined : protocol.upstreamAuth(key)
      const headers = headersForUpstream(c.req.header(), settings.ownKeys, auth)
      if (body !== undefined) headers['content-type'] = 'application/json'
      // With it, the upstream would give its first answer again.
      if (purpose === 'sample') delete headers['idempotency-key']
      if (headers['api-key'] && !takesDeployments(base)) {
        headers.authorization ??= `Bearer ${headers['api-key']}`
      }
      const method = c.req.method === 'HEAD' ? 'GET' : c.req.method
      const [origin, path] = [base.origin, pathOf(base, c.req.url)]
      const request: UpstreamRequest = { method, origin, path, headers, body, timeoutMs, signal }
      const startedAt = performance.now()
      const span = c.get('span')
      const reply = await (span
        ? sendInSpan(span, request, transport, c.get('modelCall'))
        : transport(request))
      waits.observe([], (performance.now() - startedAt) / 1000)
      return refuseRedirect(reply)
    }
  }
}
