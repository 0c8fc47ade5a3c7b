import {
  context,
  propagation,
  type Span,
  SpanKind,
  SpanStatusCode,
  trace,
} from '@opentelemetry/api'
import type { Protocol } from '../../protocols/protocol.ts'
import type { GatewayContext } from '../context.ts'
import { HttpError } from '../errors.ts'
import { notSetUp } from '../policies/served.ts'
import type { GatewaySettings } from '../settings.ts'
import type { Registry } from '../telemetry/prometheus.ts'
import { SECONDS, tracer } from '../telemetry/requests.ts'
import { headersForUpstream } from './headers.ts'
import type { Transport, UpstreamReply, UpstreamRequest } from './transport.ts'

/** Relays the client's request to the same route of the upstream, with `body` for its own. */
export type Upstream = (
  c: GatewayContext,
  body: string | undefined,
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

async function sendInSpan(
  within: Span,
  request: UpstreamRequest,
  transport: Transport,
): Promise<UpstreamReply> {
  const parent = trace.setSpan(context.active(), within)
  const span = tracer.startSpan('claimgate.upstream', { kind: SpanKind.CLIENT }, parent)
  propagation.inject(trace.setSpan(parent, span), request.headers)
  try {
    const reply = await transport(request)
    span.setAttribute('http.response.status_code', reply.status)
    return reply
  } catch (error) {
    span.setStatus({ code: SpanStatusCode.ERROR })
    throw error
  } finally {
    span.end()
  }
}

export function createUpstream(
  { upstream, ownKeys }: GatewaySettings,
  transport: Transport,
  registry: Registry,
): (protocol: Pick<Protocol, 'upstreamAuth'>) => Upstream {
  if (!upstream) return () => noUpstream
  const { key, timeoutMs } = upstream
  const base = new URL(upstream.url)
  const { origin } = base
  const waits = registry.histogram(
    'claimgate_upstream_duration_seconds',
    "Time until the upstream's headers.",
    [],
    SECONDS,
  )

  return (protocol) => {
    const auth = key === undefined ? undefined : protocol.upstreamAuth(key)
    return async (c, body, signal, purpose): Promise<UpstreamReply> => {
      const headers = headersForUpstream(c.req.header(), ownKeys, auth)
      if (body !== undefined) headers['content-type'] = 'application/json'
      // With it, the upstream would give its first answer again.
      if (purpose === 'sample') delete headers['idempotency-key']
      if (headers['api-key'] && !takesDeployments(base)) {
        headers.authorization ??= `Bearer ${headers['api-key']}`
      }
      const method = c.req.method === 'HEAD' ? 'GET' : c.req.method
      const path = pathOf(base, c.req.url)
      const request: UpstreamRequest = { method, origin, path, headers, body, timeoutMs, signal }
      const startedAt = performance.now()
      const span = c.get('span')
      const reply = await (span ? sendInSpan(span, request, transport) : transport(request))
      waits.observe([], (performance.now() - startedAt) / 1000)
      return refuseRedirect(reply)
    }
  }
}
