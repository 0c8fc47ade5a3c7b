import { LimitError } from '../errors.ts'
import { decode, readText } from '../protocols/body.ts'
import type { HostRequest } from './host.ts'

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
