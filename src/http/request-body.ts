import { LimitError } from '../errors.ts'
import { decode, joinBytes, readChunks, readText } from '../protocols/body.ts'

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

/** As `readRequestBody`, but a body of `largeBytes` or more stays bytes, for another thread to read. */
export async function readLargeBody(
  request: HostRequest,
  maxBytes: number,
  largeBytes: number,
): Promise<string | Uint8Array> {
  const length = Number(request.header('content-length') ?? Number.NaN)
  const encoding = request.header('content-encoding') ?? null
  const isSmall = length < largeBytes && encoding === null
  const body = !isSmall && !(length > maxBytes) && request.raw.body
  if (!body) return readRequestBody(request, maxBytes)
  if (length >= 0 && encoding === null) return copyAsItComes(decode(body, null), length)
  const bytes = joinBytes(await readChunks(decode(body, encoding), maxBytes, 'The request'))
  return bytes.length < largeBytes ? new TextDecoder().decode(bytes) : bytes
}

/** Joining megabytes at the end would hold up other requests. */
async function copyAsItComes(
  chunks: AsyncIterable<Uint8Array>,
  length: number,
): Promise<Uint8Array> {
  const bytes = new Uint8Array(length)
  let offset = 0
  for await (const chunk of chunks) {
    bytes.set(chunk, offset)
    offset += chunk.length
  }
  return bytes.subarray(0, offset)
}
