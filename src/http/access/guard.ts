import type { Context, HonoRequest, MiddlewareHandler } from 'hono'
import { openAiConventions } from '../../protocols/openai.ts'
import type { Protocol } from '../../protocols/protocol.ts'
import type { Role } from '../../store/tokens.ts'
import { HttpError } from '../errors.ts'
import type { Caller, Keyring } from './keyring.ts'

export interface GuardedEnv {
  Variables: { caller: Caller }
}

export function bearerToken(request: HonoRequest): string | undefined {
  return openAiConventions.readKey(request.raw.headers)
}

function unauthorised(message: string): HttpError {
  return new HttpError(401, 'invalid_api_key', message, { 'www-authenticate': 'Bearer' })
}

/** Who holds the token. The key's id goes to the request's log line, span and metrics. */
export function admitCaller(
  c: Context,
  keyring: Keyring,
  token: string,
): Promise<Caller | undefined> {
  return keyring.admit(token, (id) => c.set('keyId', id))
}

/** The caller, if its key has one of `roles`. An admin may do everything. */
export async function authorise(
  c: Context,
  keyring: Keyring,
  roles: readonly Role[],
  protocol?: Protocol,
): Promise<Caller> {
  const token = (protocol ?? openAiConventions).readKey(c.req.raw.headers)
  if (!token) throw unauthorised('Send a Claimgate key, in the header "Authorization: Bearer KEY".')
  const caller = await admitCaller(c, keyring, token)
  if (!caller) {
    throw unauthorised(
      'The key is unknown, revoked or expired. `claimgate keys create` makes a new one.',
    )
  }
  if (caller.role === 'admin' || roles.includes(caller.role)) return caller
  const needed = [...roles, 'admin'].join(' or ')
  throw new HttpError(
    403,
    'permission_denied',
    `This key has the role ${caller.role}, and the route needs ${needed}.`,
  )
}

/** For traffic, where each protocol's clients send their key in its own way. */
export function requireClientKey(
  keyring: Keyring,
  findProtocol: (request: HonoRequest) => Protocol,
): MiddlewareHandler<GuardedEnv> {
  return async (c, next) => {
    c.set('caller', await authorise(c, keyring, ['client'], findProtocol(c.req)))
    await next()
  }
}

export function requireKey(keyring: Keyring, ...roles: Role[]): MiddlewareHandler<GuardedEnv> {
  return async (c, next) => {
    c.set('caller', await authorise(c, keyring, roles))
    await next()
  }
}
