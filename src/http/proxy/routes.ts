// The routes of a provider that the gateway answers: those it filters, and those it only relays.

import type { Handler, Hono, HonoRequest, MiddlewareHandler } from 'hono'
import { cors } from 'hono/cors'
import { UnavailableError } from '../../errors.ts'
import type { Protocol } from '../../protocols/protocol.ts'
import type { GatewayContext, GatewayEnv } from '../context.ts'
import { HttpError } from '../errors.ts'
import { readRequestBody } from '../request-body.ts'
import {
  filterAnswers,
  type ProxyParts,
  relayFailure,
  relayUnchanged,
  succeeded,
} from './handlers.ts'

/** Azure's client puts /openai in place of /v1, or before it, when it is given an endpoint. */
export const PROXY_ROOTS = ['/v1/*', '/openai/*']
const PREFIXES = ['/v1', '/openai', '/openai/v1']
const DEPLOYMENTS = ['/v1/deployments/:deployment', '/openai/deployments/:deployment']
const DEPLOYED = ['/chat/completions', '/embeddings']

/** Their replies hold no text that a model wrote. */
const RELAYED = [
  ['GET', '/models/*'],
  ['POST', '/embeddings'],
  ['POST', '/moderations'],
  ['POST', '/rerank'],
  ['POST', '/audio/speech'],
  ['POST', '/responses/input_tokens'],
  ['POST', '/messages/count_tokens'],
  ['POST', '/vector_stores/:id/search'],
  ['POST', '/conversations'],
  ['GET', '/conversations/:id'],
  ['POST', '/conversations/:id'],
  ['DELETE', '/conversations/:id'],
  ['DELETE', '/responses/:id'],
] as const

/** A route's own protocol, or else that of the client, which decides how keys and errors are written. */
export function findProtocol(protocols: readonly Protocol[], request: HonoRequest): Protocol {
  const route = request.path.replace(/^\/(openai\/v1|[^/]*)/, '/v1')
  return (
    protocols.find(({ path }) => route.startsWith(path)) ??
    protocols.find(({ telltale }) => telltale && request.header(telltale)) ??
    protocols[0]
  )
}

/** Even reading a stored response is refused: the upstream holds it as it was before filtering. */
function refuseRoute({ protocols }: ProxyParts, method: string): never {
  if (method === 'OPTIONS') {
    const message = 'To let a browser call Claimgate, list its origin in CLAIMGATE_CORS_ORIGINS.'
    throw new HttpError(404, 'unsupported_route', message)
  }
  const filtered = protocols.map(({ path }) => `POST ${path}`).join(', ')
  throw new HttpError(
    404,
    'unsupported_route',
    `Claimgate does not relay this route, since text could pass through it unchecked. It serves ${filtered} and POST /v1/filter, and relays routes that hold no answer, such as POST /v1/embeddings and GET /v1/models.`,
  )
}

/** A name or an id that climbs out of its place in the path could reach any route. */
const climbs = (path: string): boolean => /\.\.|%2e|%25|%5c|\\/i.test(path)

function guardPath(parts: ProxyParts, handler: Handler<GatewayEnv>): Handler<GatewayEnv> {
  return (c, next) => {
    const { path, method } = c.req
    // Only the name of a model may hold a slash.
    const hidesSlash = /%2f/i.test(path) && !/^(\/openai|\/v1)+\/models\//.test(path)
    if (climbs(path) || hidesSlash) refuseRoute(parts, method)
    return handler(c, next)
  }
}

/** These routes need no policy, but go to the upstream of the one that the request has. */
async function followPolicy(c: GatewayContext, { policyOf }: ProxyParts): Promise<void> {
  const isChosen = c.req.header('x-claimgate-policy') || c.get('caller')?.policies
  await policyOf(c).catch((error) => {
    if (isChosen || error instanceof UnavailableError) throw error
  })
}

function relay(parts: ProxyParts): Handler<GatewayEnv> {
  const { settings, protocols } = parts
  return async (c): Promise<Response> => {
    if (settings.upstreams.size > 0) await followPolicy(c, parts)
    const upstream = parts.connect(findProtocol(protocols, c.req))
    const hasBody = c.req.method === 'POST'
    const body = hasBody ? await readRequestBody(c.req, settings.limits.requestBytes) : undefined
    const reply = await upstream(c, body, c.req.raw.signal)
    return succeeded(reply) ? relayUnchanged(c, reply) : relayFailure(c, reply, settings)
  }
}

/** Answers a browser's preflight, which carries no key. */
export function allowOrigins(origins: string[]): MiddlewareHandler {
  return cors({
    origin: origins.includes('*') ? '*' : origins,
    exposeHeaders: ['x-request-id', 'x-claimgate-request-id', 'retry-after', 'retry-after-ms'],
    maxAge: 600,
  })
}

export function addProxyRoutes(app: Hono<GatewayEnv>, parts: ProxyParts): void {
  function add(method: string, route: string, handler: Handler<GatewayEnv>): void {
    const guarded = guardPath(parts, handler)
    for (const prefix of PREFIXES)
      app.on(method, prefix + route, /[:*]/.test(route) ? guarded : handler)
    for (const prefix of DEPLOYED.includes(route) ? DEPLOYMENTS : []) {
      app.on(method, prefix + route, guarded)
    }
  }
  for (const protocol of parts.protocols) {
    add('POST', protocol.path.replace('/v1', ''), filterAnswers(protocol, parts))
  }
  for (const [method, route] of RELAYED) add(method, route, relay(parts))
  for (const root of PROXY_ROOTS) app.all(root, (c) => refuseRoute(parts, c.req.method))
}
