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

function endSpan(span: Span, c: GatewayContext, route: string): void {
  if (!span.isRecording()) return
  const { status } = c.res
  span.updateName(`${c.req.method} ${route}`).setAttributes({
    'http.request.method': c.req.method,
    'http.route': route,
    'http.response.status_code': status,
    'claimgate.request_id': c.get('requestId'),
    'claimgate.key_id': c.get('keyId'),
    'claimgate.policy': c.get('policy'),
  })
  if (status >= 500) span.setStatus({ code: SpanStatusCode.ERROR })
  span.end()
}

/** A refusal of the client's input may quote that input, so only its code is logged. */
function failureFields(error: Error, status: number): LogFields {
  if (status === CLIENT_LEFT) return { error: 'client_left' }
  if (status >= 500 || !(error instanceof ClaimgateError)) return errorFields(error)
  return { error: errorBody(error).error.code }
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
    endSpan(span, c, route)
    requests.add([route, `${status}`])
    const key = c.get('keyId')
    if (key) keyRequests.add([key, `${status}`])
    durations.observe([route], elapsed / 1000)
    if (PROBES.has(route) && !c.error) return
    log(status >= 500 ? 'error' : 'info', 'request', {
      requestId,
      method: c.req.method,
      route,
      status,
      milliseconds: Math.round(elapsed),
      key,
      policy: c.get('policy'),
      ...(c.error && failureFields(c.error, status)),
    })
  }
}
