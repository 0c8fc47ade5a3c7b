import { type Context, Hono } from 'hono'
import { parseJson } from '../../protocols/json.ts'
import { admitCaller, authorise, bearerToken, requireKey } from '../access/guard.ts'
import type { Caller } from '../access/keyring.ts'
import { HttpError } from '../errors.ts'
import { readRequestBody } from '../request-body.ts'
import { openApiDocument } from './openapi.ts'
import { parseRequest, type Route, type Services } from './route.ts'
import { ANYONE } from './routes/batches.ts'
import { ROUTES } from './routes/index.ts'

/** On an open gateway a client's token may be its key for the upstream, which is no fault. */
async function callerOf(c: Context, { roles = [] }: Route, services: Services): Promise<Caller> {
  const { keyring, settings } = services
  if (settings.ownKeys || !roles.includes('client')) return authorise(c, keyring, roles)
  const token = bearerToken(c.req)
  return (token ? await admitCaller(c, keyring, token) : undefined) ?? ANYONE
}

/** The content type is not looked at, since `curl -d` calls everything a form. */
async function bodyOf(c: Context, { body }: Route, { settings }: Services): Promise<unknown> {
  if (!body) return undefined
  const { requestBytes, depth } = settings.limits
  const text = (await readRequestBody(c.req, requestBytes)).trim() || '{}'
  return parseRequest(body, parseJson(text, depth, 'The request'))
}

async function answer(c: Context, route: Route, services: Services): Promise<Response> {
  const caller = await callerOf(c, route, services)
  const query = route.query && parseRequest(route.query, c.req.query(), 'The query')
  const body = await bodyOf(c, route, services)
  const idempotencyKey = c.req.header('idempotency-key') || undefined
  const call = { ...services, caller, signal: c.req.raw.signal, idempotencyKey }
  const result = await route.handle({ ...call, request: c.req, params: c.req.param(), query, body })
  if (result instanceof Response) return result
  return Response.json(result, { status: route.status, headers: { 'cache-control': 'no-store' } })
}

function refuseMethod(c: Context, path: string): never {
  const taken = ROUTES.filter((route) => route.path === path).map(({ method }) =>
    method.toUpperCase(),
  )
  throw new HttpError(
    405,
    'method_not_allowed',
    `This route takes ${taken.join(' or ')}, and not ${c.req.method}.`,
  )
}

/** The routes that need a database: the admin API and batches. It uses web-standard APIs only. */
export function createAdmin(services: Services): Hono {
  const app = new Hono()
  for (const route of ROUTES) app.on(route.method, route.path, (c) => answer(c, route, services))
  let document: object | undefined
  app.get('/openapi.json', (c) => {
    document ??= openApiDocument()
    return c.json(document)
  })
  // Without a key, a route that does not exist looks like one that does.
  app.all('/admin/*', requireKey(services.keyring, 'annotator'))
  for (const path of new Set(ROUTES.map((route) => route.path))) {
    if (path.startsWith('/admin/')) app.all(path, (c) => refuseMethod(c, path))
  }
  return app
}
