import type { HonoRequest } from 'hono'
import * as z from 'zod'
import { InputError, parseInput } from '../../errors.ts'
import type { ServiceCall, ServiceOptions } from '../../service/use-cases.ts'
import { isLive, type Job } from '../../store/jobs.ts'
import type { Role } from '../../store/tokens.ts'
import type { Caller, Keyring } from '../access/keyring.ts'
import type { GatewaySettings } from '../settings.ts'
import type { Spool } from './upload.ts'

export interface Services extends ServiceOptions {
  keyring: Keyring
  /** Awaited after a key has changed, so that this gateway goes by what it acknowledges. */
  onKeyChange?(): Promise<void>
  settings: GatewaySettings
  /** No worker runs beside this app, so a request does not wait for its job unless it asks to. */
  enqueueOnly?: boolean
  spool?: Spool
}

export interface Call<Query = unknown, Body = unknown> extends Services, ServiceCall {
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

const LONGEST_WAIT_SECONDS = 600

export const waitQuerySchema = z.object({
  wait: z.coerce
    .number()
    .min(0)
    .max(LONGEST_WAIT_SECONDS)
    .optional()
    .describe('How many seconds to wait for the job to end'),
})

export function accepted(job: Job, location = `/admin/jobs/${job.id}`): Response {
  return Response.json(job, { status: isLive(job) ? 202 : 200, headers: { location } })
}

export const deletedSchema = z.object({ deleted: z.literal(true) })

/** Parses a request's query or body. The error's `option` is the first field at fault. */
export function parseRequest<Output>(
  schema: z.ZodType<Output>,
  value: unknown,
  where = 'The request',
): Output {
  try {
    return parseInput(schema, value, where)
  } catch (error) {
    const field = schema.safeParse(value).error?.issues[0].path[0]
    if (error instanceof InputError && typeof field === 'string') error.option = field
    throw error
  }
}
