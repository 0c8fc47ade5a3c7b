import type { HonoRequest } from 'hono'
import type { z } from 'zod'
import type { Resources } from '../../core/resources.ts'
import type { Store } from '../../store/store.ts'
import type { Role } from '../../store/tokens.ts'
import type { Caller, Keyring } from '../access/keyring.ts'
import type { GatewaySettings } from '../settings.ts'
import type { Spool } from './upload.ts'

export interface Services {
  store: Store
  keyring: Keyring
  settings: GatewaySettings
  resources: Resources
  /** Awaited after a policy has changed, so that this gateway serves what it acknowledges. */
  onChange(): Promise<void>
  onEnqueue?(): void
  /** No worker runs beside this app, so a request does not wait for its job unless it asks to. */
  enqueueOnly?: boolean
  spool?: Spool
}

export interface Call<Query = unknown, Body = unknown> extends Services {
  request: HonoRequest
  caller: Caller
  params: Record<string, string>
  query: Query
  body: Body
}

/** What the OpenAPI document says of a route. */
export interface Operation<Query = unknown, Body = unknown> {
  method: 'get' | 'post' | 'put' | 'delete'
  /** With parameters as Hono writes them: `/admin/sets/:name`. */
  path: string
  summary: string
  /** Who may call it besides an admin. A route for clients is open when the gateway is. */
  roles?: Role[]
  query?: z.ZodType<Query>
  /** A JSON body, which is parsed before `handle` is called. */
  body?: z.ZodType<Body>
  /** Describes a body that `handle` parses by itself, or reads from `request` if there is no `body`. */
  accepts?: z.ZodType
  response: z.ZodType
  status?: number
}

export interface Route<Query = unknown, Body = unknown> extends Operation<Query, Body> {
  /** Anything but a `Response` is sent as JSON. */
  handle(call: Call<Query, Body>): Promise<object>
}

/** One row gives a route its guard, its validation and its entry in /openapi.json. */
export function route<Query, Body>(row: Route<Query, Body>): Route {
  return row
}
