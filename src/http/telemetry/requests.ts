import {
  context,
  propagation,
  type Span,
  SpanKind,
  SpanStatusCode,
  type TextMapGetter,
  trace,
} from '@opentelemetry/api'
import type { MiddlewareHandler, Next } from 'hono'
import { routePath } from 'hono/route'
import { ClaimgateError } from '../../errors.ts'
import { errorFields, type Log, type LogFields } from '../../service/log.ts'
import type { GatewayContext, GatewayEnv } from '../context.ts'
import { errorBody } from '../errors.ts'
import type { HeaderRecord } from '../proxy/headers.ts'
import { CLIENT_LEFT } from '../proxy/transport.ts'
import type { Registry } from './prometheus.ts'

export const SECONDS = [0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60]

/** Does nothing until the host registers an OpenTelemetry SDK. */
export const tracer = trace.getTracer('claimgate')

const SAFE_ID = /^[\w.:=-]{1,128}$/
const PROBES = new Set(['/health', '/ready', '/metrics'])

const headerGetter: TextMapGetter<GatewayContext> = {
  get: (c, name) => c.req.header(name),
  keys: (c) => Object.keys(c.req.header()),
}

/** `x-request-id` stays the upstream's where it sent one, as its support desk will ask for that. */
export function identify(c: GatewayContext, headers: HeaderRecord): HeaderRecord {
  const id = c.get('requestId')
  headers['x-claimgate-request-id'] = id
  headers['x-request-id'] ??= id
  c.set('identified', true)
  return headers
}

function requestIdOf(c: GatewayContext): string {
  const given = c.req.header('x-request-id')
  return given !== undefined && SAFE_ID.test(given) ? given : crypto.randomUUID()
}

function runInSpan(c: GatewayContext, next: Next): [span: Span, done: Promise<void>] {
  const parent = propagation.extract(context.active(), c, headerGetter)
  const span = tracer.startSpan(c.req.method, { kind: SpanKind.SERVER }, parent)
  if (!span.isRecording()) return [span, next()]
  c.set('span', span)
  return [span, context.with(trace.setSpan(parent, span), next)]
}

/** For `error.type`: a short name that never quotes anyone's text. */
export function nameFailure(error: unknown): string {
  return errorBody(error).error.code
}

/** A client that leaves is no failure of the server's. Only the first call has any effect. */
export function endSpan(span: Span, failure?: string): void {
  if (!span.isRecording()) return
  if (failure && failure !== 'client_left') {
    span.setAttribute('error.type', failure).setStatus({ code: SpanStatusCode.ERROR })
  }
  span.end()
}

function describeSpan(span: Span, c: GatewayContext, route: string): void {
  const { protocol, hostname, port, pathname } = new URL(c.req.url)
  span.updateName(`${c.req.method} ${route}`).setAttributes({
    'http.request.method': c.req.method,
    'http.route': route,
    'http.response.status_code': c.res.status,
    'url.scheme': protocol.slice(0, -1),
    'url.path': pathname,
    'server.address': hostname,
    'server.port': Number(port || (protocol === 'https:' ? 443 : 80)),
    'user_agent.original': c.req.header('user-agent'),
    'claimgate.request_id': c.get('requestId'),
    'claimgate.key_id': c.get('keyId'),
    'claimgate.policy': c.get('policy'),
  })
}

/** A refusal of the client's input may quote that input, so only its code is logged. */
function failureFields(error: Error, status: number): LogFields {
  if (status === CLIENT_LEFT) return { error: 'client_left' }
  if (status >= 500 || !(error instanceof ClaimgateError)) return errorFields(error)
  return { error: nameFailure(error) }
}

/** Gives each request an id, a span, a log line and its place in the metrics. */
export function watchRequests(registry: Registry, log: Log): MiddlewareHandler<GatewayEnv> {
  const requests = registry.counter('claimgate_requests_total', 'Requests answered.', [
    'route',
    'status',
  ])
  const keyRequests = registry.counter(
    'claimgate_key_requests_total',
    'Requests answered, by the id of their key.',
    ['key', 'status'],
  )
  const streamFailures = registry.counter(
    'claimgate_stream_failures_total',
    'Streams that did not reach their end, by the cause.',
    ['route', 'error'],
  )
  const durations = registry.histogram(
    'claimgate_request_duration_seconds',
    "Time until a response's headers.",
    ['route'],
    SECONDS,
  )

  return async (c, next): Promise<void> => {
    const startedAt = performance.now()
    const requestId = requestIdOf(c)
    c.set('requestId', requestId)
    const [span, done] = runInSpan(c, next)
    await done
    if (!c.get('identified')) {
      for (const [name, value] of Object.entries(identify(c, {}))) c.header(name, value)
    }

    // The pattern, since the path itself is the client's text.
    const route = routePath(c)
    const { status } = c.res
    const elapsed = performance.now() - startedAt
    requests.add([route, `${status}`])
    const key = c.get('keyId')
    if (key) keyRequests.add([key, `${status}`])
    durations.observe([route], elapsed / 1000)

    /** A stream has sent its 200 long before it breaks. */
    function finish(streamFailure?: string): void {
      if (streamFailure) streamFailures.add([route, streamFailure])
      const isFault = status >= 500 || (streamFailure ?? 'client_left') !== 'client_left'
      if (span.isRecording()) {
        describeSpan(span, c, route)
        endSpan(span, isFault ? (streamFailure ?? `${status}`) : undefined)
      }
      if (PROBES.has(route) && !c.error) return
      log(isFault ? 'error' : 'info', 'request', {
        requestId,
        method: c.req.method,
        route,
        status,
        milliseconds: Math.round(performance.now() - startedAt),
        key,
        policy: c.get('policy'),
        error: streamFailure,
        ...(c.error && failureFields(c.error, status)),
      })
    }
    const streamEnd = !c.error && c.get('streamEnd')
    if (streamEnd) void streamEnd.then(finish)
    else finish()
  }
}
