import { type Context, Hono } from 'hono'
import type { ContentfulStatusCode } from 'hono/utils/http-status'
import { ClaimgateError, NotFoundError } from '../errors.ts'
import { errorBody, HttpError, statusOf } from '../http/errors.ts'
import { readRequestBody } from '../http/request-body.ts'
import { choosePolicy, DEFAULT_POLICY, mayUse } from '../service/reach.ts'
import { getPolicySummary, policyRevisions } from '../store/policies.ts'
import { annotate } from './annotate.ts'
import styles from './assets/console.css'
import script from './assets/console.js'
import { calibrate } from './calibrate.ts'
import { errorPage, ICON, mayOpen, pageOf, signInPage } from './layout.ts'
import { monitor } from './monitor.ts'
import { explainError } from './parts.ts'
import {
  readSession,
  requireFormToken,
  requireOwnOrigin,
  type Session,
  signIn,
  signOut,
} from './session.ts'
import { tryOut } from './try.ts'
import type { ConsoleOptions, Fields, Page, Visit } from './visit.ts'

const PAGES: Record<string, Page> = { annotate, calibrate, try: tryOut, monitor }

const ASSETS = {
  'console.css': ['text/css', styles],
  'console.js': ['text/javascript', script],
  'icon.svg': ['image/svg+xml', ICON.toString()],
}

const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
}

const statusFor = (error: unknown): ContentfulStatusCode => statusOf(error) as ContentfulStatusCode

async function formOf(c: Context, { settings }: ConsoleOptions): Promise<Fields> {
  requireOwnOrigin(c)
  const text = await readRequestBody(c.req, settings.limits.requestBytes)
  const fields = [...new URLSearchParams(text)]
  // Browsers send every line break as CR LF, which the model never wrote.
  return Object.fromEntries(fields.map(([name, value]) => [name, value.replaceAll('\r\n', '\n')]))
}

async function visitOf(c: Context, services: ConsoleOptions, session: Session): Promise<Visit> {
  const body = c.req.method === 'POST' ? await formOf(c, services) : {}
  if (c.req.method === 'POST') requireFormToken(session, body.token)
  const query = c.req.query()
  const policies = [...(await policyRevisions(services.store)).keys()]
    .filter((name) => mayUse(session.caller, name))
    .sort()
  const usual = policies.includes(DEFAULT_POLICY) ? DEFAULT_POLICY : policies[0]
  const name = choosePolicy(
    session.caller,
    query.policy || (session.caller.policies ? undefined : usual),
  )
  const policy = policies.includes(name) ? await getPolicySummary(services.store, name) : undefined
  const call = { ...services, ...session, request: c.req, signal: c.req.raw.signal, query, body }
  return { ...call, page: c.req.param('page') ?? '', name, policy, policies }
}

/** An action that is refused shows its page again, with the reason and with what was typed. */
async function act(c: Context, visit: Visit, page: Page): Promise<Response> {
  const name = visit.body.do ?? ''
  if (!Object.hasOwn(page.actions, name)) throw new NotFoundError('This page has no such action.')
  try {
    const next = await page.actions[name](visit)
    return typeof next === 'string' ? c.redirect(next, 303) : c.html(pageOf(visit, PAGES, next))
  } catch (error) {
    if (!(error instanceof ClaimgateError)) throw error
    const problem = explainError(error)
    return c.html(pageOf(visit, PAGES, await page.show(visit), problem), statusFor(error))
  }
}

async function open(c: Context, services: ConsoleOptions): Promise<Response> {
  const session = await readSession(c, services.keyring)
  if (!session) return c.redirect('/console/sign-in', 303)
  const visit = await visitOf(c, services, session)
  if (!Object.hasOwn(PAGES, visit.page)) throw new NotFoundError('The console has no such page.')
  const page = PAGES[visit.page]
  if (!mayOpen(visit, page)) {
    throw new HttpError(403, 'permission_denied', "This page needs an admin's key.")
  }
  if (c.req.method === 'POST') return act(c, visit, page)
  return c.html(pageOf(visit, PAGES, await page.show(visit)))
}

/** The web pages at /console. They are drawn on the server, with web-standard APIs only. */
export function createConsole(services: ConsoleOptions): Hono {
  const app = new Hono()
  app.onError((error, c) => c.html(errorPage(errorBody(error).error.message), statusFor(error)))
  app.use('/console/*', async (c, next) => {
    for (const [name, value] of Object.entries(HEADERS)) c.header(name, value)
    await next()
  })
  for (const [name, [type, text]] of Object.entries(ASSETS)) {
    app.get(`/console/${name}`, (c) =>
      c.body(text, 200, { 'content-type': `${type}; charset=utf-8` }),
    )
  }
  app.on('GET', ['/console', '/console/'], async (c) =>
    (await readSession(c, services.keyring))
      ? c.redirect('/console/annotate')
      : c.html(signInPage()),
  )
  app.get('/', (c) => c.redirect('/console'))
  app.get('/console/sign-in', (c) => c.html(signInPage()))
  app.post('/console/sign-in', async (c) => {
    const { key = '' } = await formOf(c, services)
    try {
      await signIn(c, services.keyring, key.trim())
    } catch (error) {
      if (!(error instanceof HttpError)) throw error
      return c.html(signInPage(error.message), statusFor(error))
    }
    return c.redirect('/console/annotate', 303)
  })
  app.post('/console/sign-out', async (c) => {
    const [{ token }, session] = [await formOf(c, services), await readSession(c, services.keyring)]
    if (session) requireFormToken(session, token)
    signOut(c)
    return c.redirect('/console/sign-in', 303)
  })
  app.on(['GET', 'POST'], '/console/:page', (c) => open(c, services))
  return app
}
