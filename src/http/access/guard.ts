import type { HonoRequest, MiddlewareHandler } from 'hono'
import type { Role } from '../../store/tokens.ts'
import { HttpError } from '../errors.ts'
import type { Caller, Keyring } from './keyring.ts'

export interface GuardedEnv {
  Variables: { caller: Caller }
}

export function bearerToken(request: HonoRequest): string | undefined {
  return /^bearer +(.+)$/i.exec(request.header('authorization') ?? '')?.[1]
}

function unauthorised(message: string): HttpError {
  return new HttpError(401, 'invalid_api_key', message, { 'www-authenticate': 'Bearer' })
}

/** The caller, if its key has one of `roles`. An admin may do everything. */
export async function authorise(
  request: HonoRequest,
  keyring: Keyring,
  roles: readonly Role[],
): Promise<Caller> {
  const token = bearerToken(request)
  if (!token) throw unauthorised('Send a Claimgate key, in the header "Authorization: Bearer KEY".')
  const caller = await keyring.admit(token)
  if (!caller) {
    throw unauthorised('The key is unknown or revoked. `claimgate keys create` makes a new one.')
  }
  if (caller.role === 'admin' || roles.includes(caller.role)) return caller
  const needed = [...roles, 'admin'].join(' or ')
  throw new HttpError(
    403,
    'permission_denied',
    `This key has the role ${caller.role}, and the route needs ${needed}.`,
  )
}

export function requireKey(keyring: Keyring, ...roles: Role[]): MiddlewareHandler<GuardedEnv> {
  return async (c, next) => {
    c.set('caller', await authorise(c.req, keyring, roles))
    await next()
  }
}
