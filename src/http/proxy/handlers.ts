import type { Handler } from 'hono'
import { ScorerError } from '../../errors.ts'
import { type Exchange, openExchange } from '../../protocols/exchange.ts'
import { isEventStream } from '../../protocols/reply.ts'
import type { Defer, GatewayContext, GatewayEnv } from '../context.ts'
import { HttpError } from '../errors.ts'
import { gateForProxy, type ServedPolicy } from '../policies/served.ts'
import { readRequestBody } from '../request-body.ts'
import type { GatewaySettings } from '../settings.ts'
import type { Reporter } from '../telemetry/verdicts.ts'
import { readReply, relayFailure, relayUnchanged, respond, succeeded } from './relay.ts'
import type { Upstream } from './upstream.ts'

export interface ProxyParts {
  settings: GatewaySettings
  upstream: Upstream
  policyOf(c: GatewayContext): Promise<ServedPolicy>
  report: Reporter
  defer: Defer
}

async function resample(
  c: GatewayContext,
  body: string,
  signal: AbortSignal,
  { upstream, settings }: ProxyParts,
): Promise<string> {
  const reply = await upstream(c, body, signal, 'sample')
  const text = await readReply(reply, settings.limits.replyBytes)
  if (succeeded(reply)) return text
  throw new ScorerError(`The upstream answered ${reply.status} when asked for another sample.`)
}

async function answer(c: GatewayContext, exchange: Exchange, parts: ProxyParts): Promise<Response> {
  const { upstream, settings } = parts
  const reply = await upstream(c, exchange.body, c.req.raw.signal)
  if (!succeeded(reply)) {
    exchange.close()
    return relayFailure(c, reply, settings)
  }
  if (isEventStream(reply.headers['content-type']?.toString() ?? null)) {
    // Without this, nginx in front would hold the sentences back.
    reply.headers['x-accel-buffering'] = 'no'
    return respond(c, reply, exchange.filterStream(reply.body))
  }
  const text = await readReply(reply, settings.limits.replyBytes)
  return respond(c, reply, await exchange.filterBody(text))
}

/** Sends a request on to the model, and filters what comes back. */
export function filterAnswers(
  protocol: 'chat' | 'responses',
  parts: ProxyParts,
): Handler<GatewayEnv> {
  const { settings, policyOf, report, defer } = parts
  const { limits } = settings

  return async (c): Promise<Response> => {
    const policy = await policyOf(c)
    const gate = gateForProxy(policy)
    const { signal } = c.req.raw
    const exchange = openExchange(protocol, await readRequestBody(c.req, limits.requestBytes), {
      settings: policy.settings,
      gate,
      limits,
      signal,
      explain: c.req.header('x-claimgate-explain') === 'true',
      send: (body, stop = signal) => resample(c, body, stop, parts),
      onVerdict: (result) => report(c, policy, result),
      defer: (work) => defer(work, c),
    })
    try {
      return await answer(c, exchange, parts)
    } catch (error) {
      exchange.close()
      throw error
    }
  }
}

/** A model's name may hold slashes, so one that climbs out of /models could reach any route. */
const climbs = (path: string): boolean => /\.\.|%2e|%25|%5c|\\/i.test(path)

/** For routes that generate no text. */
export function passThrough({ settings, upstream }: ProxyParts): Handler<GatewayEnv> {
  return async (c): Promise<Response> => {
    if (climbs(c.req.path)) refuseRoute()
    const hasBody = c.req.method === 'POST'
    const body = hasBody ? await readRequestBody(c.req, settings.limits.requestBytes) : undefined
    const reply = await upstream(c, body, c.req.raw.signal)
    return succeeded(reply) ? relayUnchanged(c, reply) : relayFailure(c, reply, settings)
  }
}

/** Even reading a stored response is refused: the upstream holds it as it was before filtering. */
export function refuseRoute(): never {
  throw new HttpError(
    404,
    'unsupported_route',
    'Claimgate does not relay this route, since text could pass through it unchecked. It serves POST /v1/chat/completions, POST /v1/responses, POST /v1/embeddings, GET /v1/models and POST /v1/filter.',
  )
}
