import { type Context, Hono } from 'hono'
import type { ContentfulStatusCode } from 'hono/utils/http-status'
import { ClaimgateError, NotFoundError } from '../errors.ts'
import { EXPORT_TYPES } from '../formats/export.ts'
import { errorBody, HttpError, statusOf } from '../http/errors.ts'
import { readRequestBody } from '../http/request-body.ts'
import { choosePolicy, DEFAULT_POLICY, EXAMPLE_POLICY, mayUse } from '../service/reach.ts'
import { getCalibration } from '../store/calibrations.ts'
import { getPolicySummary, policyRevisions } from '../store/policies.ts'
import { annotate } from './annotate.tsx'
import styles from './assets/console.css'
import script from './assets/console.js'
import { calibrate } from './calibrate.tsx'
import { requireAdmin, warnOfExpiry } from './collecting.tsx'
import { streamLabels } from './labels-file.ts'
import { ErrorPage, Frame, ICON, mayOpen, SignInPage } from './layout.tsx'
import { monitor } from './monitor.tsx'
import { explainError } from './parts.tsx'
import { preview } from './preview.tsx'
import {
  readSession,
  recall,
  remember,
  requireFormToken,
  requireOwnOrigin,
  type Session,
  signIn,
  signOut,
} from './session.ts'
import { start } from './start.tsx'
import { tryOut } from './try.tsx'
import {
  type ConsoleOptions,
  type Fields,
  GUARANTEES,
  linkTo,
  type Page,
  type View,
  type Visit,
} from './visit.ts'

const PAGES: Record<string, Page> = { start, preview, try: tryOut, annotate, calibrate, monitor }

const ASSETS = {
  'console.css': ['text/css', styles],
  'console.js': ['text/javascript', script],
  'icon.svg': ['image/svg+xml', ICON],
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
  const usual = policies.includes(DEFAULT_POLICY)
    ? DEFAULT_POLICY
    : policies.find((each) => each !== EXAMPLE_POLICY)
  const name = choosePolicy(
    session.caller,
    query.policy || (session.caller.policies ? undefined : usual),
  )
  const policy = policies.includes(name) ? await getPolicySummary(services.store, name) : undefined
  const call = { ...services, ...session, request: c.req, signal: c.req.raw.signal, query, body }
  const active = policy?.active
    ? await getCalibration(services.store, name, policy.active)
    : undefined
  const chosen = GUARANTEES.find((each) => each === (body.promise ?? query.promise))
  if (chosen) remember(c, 'guarantee', chosen)
  const remembered = recall(c, 'guarantee')
  return { ...call, page: c.req.param('page') ?? '', name, policy, active, policies, remembered }
}

async function draw(visit: Visit, view: View, problem?: string): Promise<string> {
  const warning = await warnOfExpiry(visit)
  return (await Frame({ visit, pages: PAGES, view, problem, warning })).toString()
}

/** An action that is refused shows its page again, with the reason and with what was typed. */
async function act(c: Context, visit: Visit, page: Page): Promise<Response> {
  const name = visit.body.do ?? ''
  if (!Object.hasOwn(page.actions, name)) throw new NotFoundError('This page has no such action.')
  try {
    const next = await page.actions[name](visit)
    return typeof next === 'string' ? c.redirect(next, 303) : c.html(draw(visit, next))
  } catch (error) {
    if (!(error instanceof ClaimgateError)) throw error
    const problem = explainError(error)
    return c.html(draw(visit, await page.show(visit), problem), statusFor(error))
  }
}

/** Until there is a guarantee, the console opens on the way to one. */
function choosePage({ active, caller }: Visit): string {
  if (!active || active.starter) return 'start'
  return caller.role === 'admin' ? 'monitor' : 'annotate'
}

function downloadLabels(c: Context, visit: Visit): Response {
  requireAdmin(visit)
  return c.body(streamLabels(visit.store, visit.name), 200, {
    'content-type': EXPORT_TYPES.jsonl,
    'content-disposition': 'attachment; filename="labels.jsonl"',
  })
}

async function open(c: Context, services: ConsoleOptions): Promise<Response> {
  const session = await readSession(c, services.keyring)
  if (!session) return c.redirect('/console/sign-in', 303)
  const visit = await visitOf(c, services, session)
  if (visit.page === '') return c.redirect(linkTo(visit, choosePage(visit)))
  if (visit.page === 'labels.jsonl') return downloadLabels(c, visit)
  if (!Object.hasOwn(PAGES, visit.page)) throw new NotFoundError('The console has no such page.')
  const page = PAGES[visit.page]
  if (!mayOpen(visit, page)) {
    throw new HttpError(403, 'permission_denied', "This page needs an admin's key.")
  }
  if (c.req.method === 'POST') return act(c, visit, page)
  try {
    return await c.html(draw(visit, await page.show(visit)))
  } catch (error) {
    if (!(error instanceof ClaimgateError)) throw error
    return c.html(draw(visit, { content: null }, explainError(error)), statusFor(error))
  }
}

/** The web pages at /console. They are drawn on the server, with web-standard APIs only. */
export function createConsole(services: ConsoleOptions): Hono {
  const app = new Hono()
  app.onError((error, c) => c.html(ErrorPage(errorBody(error).error), statusFor(error)))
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
    (await readSession(c, services.keyring)) ? open(c, services) : c.html(SignInPage({})),
  )
  app.get('/', (c) => c.redirect('/console'))
  app.get('/console/sign-in', (c) => c.html(SignInPage({})))
  app.post('/console/sign-in', async (c) => {
    const { key = '' } = await formOf(c, services)
    try {
      await signIn(c, services.keyring, key.trim())
    } catch (error) {
      if (!(error instanceof HttpError)) throw error
      return c.html(SignInPage({ problem: error.message }), statusFor(error))
    }
    return c.redirect('/console', 303)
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
