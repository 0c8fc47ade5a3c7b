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
import { ReplyError } from '../protocols/errors.ts'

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

/** The error object of OpenAI's API, which its clients know how to show. */
export interface ErrorBody {
  error: { message: string; type: string; param: string | null; code: string }
}

/** Subclasses come before their parents. */
const STATUSES: [new (...details: never[]) => ClaimgateError, number][] = [
  [LimitError, 413],
  [TooFewExamplesError, 422],
  [InputError, 400],
  [NotFoundError, 404],
  [ConflictError, 409],
  [FingerprintError, 409],
  [ScorerError, 502],
  [ReplyError, 502],
  [UnavailableError, 503],
]

const TYPES: Record<number, string> = {
  401: 'authentication_error',
  403: 'permission_error',
  429: 'rate_limit_error',
}

const UNEXPECTED = 'Claimgate failed unexpectedly. Its log has the cause, under this request id.'

export function statusOf(error: unknown): number {
  if (error instanceof HttpError || error instanceof HTTPException) return error.status
  return STATUSES.find(([kind]) => error instanceof kind)?.[1] ?? 500
}

/** The message of an error not raised on purpose may quote a query or a key, so it is left out. */
export function errorBody(error: unknown): ErrorBody {
  const status = statusOf(error)
  const type = TYPES[status] ?? (status < 500 ? 'invalid_request_error' : 'server_error')
  const body = (code: string, message: string, param: string | null = null): ErrorBody => ({
    error: { message, type, param, code },
  })
  if (error instanceof ClaimgateError) return body(error.code, error.message, error.option)
  if (error instanceof HTTPException) return body('http_error', error.message || `HTTP ${status}`)
  return body('internal_error', UNEXPECTED)
}

/** Fits Hono's `app.onError` as it is. */
export function errorResponse(error: unknown): Response {
  return new Response(JSON.stringify(errorBody(error)), {
    status: statusOf(error),
    headers: {
      'content-type': 'application/json',
      ...(error instanceof HttpError && error.headers),
    },
  })
}
