import type { Context } from 'hono'
import { deleteCookie, getCookie, setCookie } from 'hono/cookie'
import type { CookieOptions } from 'hono/utils/cookie'
import { admitCaller } from '../http/access/guard.ts'
import type { Caller, Keyring } from '../http/access/keyring.ts'
import { HttpError } from '../http/errors.ts'
import { hashToken, isSameHash } from '../store/tokens.ts'

export interface Session {
  caller: Caller
  /** Differs for each browser, so that people who share a key are given different answers. */
  seat: string
  /** Every form carries it. Another site can make a browser send the cookie, but cannot know this. */
  formToken: string
}

const COOKIE = 'claimgate_console'

/** The cookie holds the key itself, so any gateway can read it and a revoked key ends it. */
export async function readSession(c: Context, keyring: Keyring): Promise<Session | undefined> {
  const cookie = getCookie(c, COOKIE) ?? ''
  const [, seat, token] = /^([\w-]{36})\.(.+)$/.exec(cookie) ?? []
  const caller = token ? await admitCaller(c, keyring, token) : undefined
  if (!caller || caller.role === 'client') return undefined
  return { caller, seat: `${caller.id} ${seat}`, formToken: hashToken(`form ${cookie}`) }
}

export async function signIn(c: Context, keyring: Keyring, token: string): Promise<void> {
  const caller = await admitCaller(c, keyring, token)
  if (!caller)
    throw new HttpError(401, 'invalid_api_key', 'That key is unknown, revoked or expired.')
  if (caller.role === 'client') {
    throw new HttpError(
      403,
      'permission_denied',
      "That is a client's key. Use an admin's or an annotator's.",
    )
  }
  const known = recall(c, 'seat') ?? ''
  const seat = /^[\w-]{36}$/.test(known) ? known : crypto.randomUUID()
  setCookie(c, COOKIE, `${seat}.${token}`, cookieOptions(c))
  remember(c, 'seat', seat)
}

function cookieOptions({ req }: Context): CookieOptions {
  const secure = (req.header('origin') ?? req.url).startsWith('https:')
  return { path: '/console', httpOnly: true, sameSite: 'Strict', secure }
}

/** What outlives the browser's closing, so that labelling resumes where it was. Neither is a secret. */
type Memory = 'seat' | 'guarantee'

const YEAR_SECONDS = 365 * 86_400

export function remember(c: Context, name: Memory, value: string): void {
  setCookie(c, `claimgate_${name}`, value, { ...cookieOptions(c), maxAge: YEAR_SECONDS })
}

export function recall(c: Context, name: Memory): string | undefined {
  return getCookie(c, `claimgate_${name}`)
}

export function signOut(c: Context): void {
  deleteCookie(c, COOKIE, { path: '/console' })
}

function forged(): HttpError {
  const message = 'This form did not come from your console. Load the page again, and resend it.'
  return new HttpError(403, 'permission_denied', message)
}

/** Browsers say where a form came from. Over plain HTTP to another machine, only `Origin` does. */
export function requireOwnOrigin({ req }: Context): void {
  const [site, origin] = [req.header('sec-fetch-site'), req.header('origin')]
  const host = req.header('x-forwarded-host') ?? new URL(req.url).host
  const isOwn = site ? site === 'same-origin' : !origin || origin.split('://')[1] === host
  if (!isOwn) throw forged()
}

export function requireFormToken({ formToken }: Session, sent = ''): void {
  if (!isSameHash(formToken, sent)) throw forged()
}
