import { HttpError } from '../errors.ts'
import type { HeaderRecord, ReceivedHeaders } from './headers.ts'

export interface UpstreamRequest {
  method: string
  origin: string
  /** With its query. */
  path: string
  headers: HeaderRecord
  body?: string | Uint8Array
  /** The longest silence, before the reply or within it. */
  timeoutMs: number
  signal?: AbortSignal
}

export interface UpstreamReply {
  status: number
  headers: ReceivedHeaders
  /** Decompressed, and read only as fast as it is consumed. Leaving it early closes it. */
  body: AsyncIterable<Uint8Array>
}

/** Sends one request and follows no redirect. Its failures, and its body's, are `HttpError`s. */
export type Transport = (request: UpstreamRequest) => Promise<UpstreamReply>

/** The status that nginx gave to a request whose client left. No client sees it. */
export const CLIENT_LEFT = 499

export function clientLeft(): HttpError {
  return new HttpError(CLIENT_LEFT, 'client_left', 'The client left.')
}

export function timedOut({ timeoutMs }: UpstreamRequest): HttpError {
  return new HttpError(
    504,
    'upstream_timeout',
    `The upstream sent nothing for ${timeoutMs / 1000} s. If it needs longer, raise CLAIMGATE_UPSTREAM_TIMEOUT_MS.`,
  )
}

/** The system's name for a failure, such as ECONNREFUSED. Its message could quote a header. */
export function codeOf(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined
  return 'code' in error && typeof error.code === 'string' ? error.code : codeOf(error.cause)
}

export function connectionFailed(error: unknown, { signal }: UpstreamRequest): HttpError {
  if (signal?.aborted) return clientLeft()
  return new HttpError(
    502,
    'upstream_unreachable',
    `The connection to the upstream failed (${codeOf(error) ?? 'no reply'}). Check that the model is running at CLAIMGATE_UPSTREAM_URL.`,
  )
}
