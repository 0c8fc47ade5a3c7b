import { LimitError } from '../errors.ts'
import { decode, readText } from '../protocols/body.ts'

// What the middleware needs of its host. Hono's own classes have private members, so naming them
// would reject every app whose copy of Hono is not ours.

export interface HostRequest {
  raw: Request
  bodyCache: object
  readonly method: string
  readonly path: string
  header(name: string): string | undefined
  text(): Promise<string>
}

export interface HostContext {
  readonly req: HostRequest
  readonly finalized: boolean
  readonly executionCtx: { waitUntil(work: Promise<unknown>): void }
  get res(): Response
  set res(response: Response | undefined)
}

export type HostMiddleware = (c: HostContext, next: () => Promise<void>) => Promise<void>

/** The body as text. The limit holds after decompression too, and for a body of unstated length. */
export async function readRequestBody(request: HostRequest, maxBytes: number): Promise<string> {
  const length = Number(request.header('content-length') ?? Number.NaN)
  if (length > maxBytes) {
    throw new LimitError(
      `The request has ${length} bytes, and the limit is ${maxBytes}. Send less, or raise CLAIMGATE_MAX_REQUEST_BYTES.`,
    )
  }
  const encoding = request.header('content-encoding') ?? null
  // On Node this builds no web stream, which would cost about as much as the filter.
  if (length >= 0 && encoding === null) return request.raw.text()
  const { body } = request.raw
  return body ? readText(decode(body, encoding), maxBytes, 'The request') : ''
}
