import { HTTPException } from 'hono/http-exception'
import {
  ClaimgateError,
  ConflictError,
  FingerprintError,
  InputError,
  LimitError,
  NotFoundError,
  ScorerError,
  TooFewExamplesError,
  UnavailableError,
} from '../errors.ts'
import { ReplyError, UpstreamError } from '../protocols/errors.ts'
import { type ErrorBody, openAiConventions } from '../protocols/openai.ts'
import type { Protocol, WireError } from '../protocols/protocol.ts'
import { PermissionError } from '../service/reach.ts'

/** A refusal that exists only over HTTP, such as 401, 429 or 504. */
export class HttpError extends ClaimgateError {
  override name = 'HttpError'

  constructor(
    readonly status: number,
    override readonly code: string,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(message)
  }
}

/** Subclasses come before their parents. */
const STATUSES: [new (...details: never[]) => ClaimgateError, number][] = [
  [LimitError, 413],
  [TooFewExamplesError, 422],
  [InputError, 400],
  [PermissionError, 403],
  [NotFoundError, 404],
  [ConflictError, 409],
  [FingerprintError, 409],
  [ScorerError, 502],
  [ReplyError, 502],
  [UnavailableError, 503],
]

const UNEXPECTED = 'Claimgate failed unexpectedly. Its log has the cause, under this request id.'

export function statusOf(error: unknown): number {
  if (error instanceof HttpError || error instanceof HTTPException) return error.status
  if (error instanceof UpstreamError) return error.status
  return STATUSES.find(([kind]) => error instanceof kind)?.[1] ?? 500
}

/** The message of an error not raised on purpose may quote a query or a key, so it is left out. */
function toWireError(error: unknown): WireError {
  const status = statusOf(error)
  if (error instanceof ClaimgateError)
    return { status, code: error.code, message: error.message, option: error.option }
  if (error instanceof HTTPException) {
    return { status, code: 'http_error', message: error.message || `HTTP ${status}` }
  }
  return { status, code: 'internal_error', message: UNEXPECTED }
}

export function errorBody(error: unknown): ErrorBody {
  return openAiConventions.errorBody(toWireError(error))
}

/** Fits Hono's `app.onError` as it is. */
export function errorResponse(error: unknown): Response {
  return protocolErrorResponse(error)
}

/** In the shape that the clients of `protocol` know. */
export function protocolErrorResponse(error: unknown, protocol?: Protocol): Response {
  const body = (protocol ?? openAiConventions).errorBody(toWireError(error))
  return new Response(JSON.stringify(body), {
    status: statusOf(error),
    headers: {
      'content-type': 'application/json',
      ...(error instanceof HttpError && error.headers),
    },
  })
}
