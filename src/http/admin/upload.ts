import type { HonoRequest } from 'hono'
import { InputError, LimitError } from '../../errors.ts'
import { isObject, type JsonObject } from '../../formats/json/records.ts'
import { lengthOf, peek } from '../../formats/peek.ts'
import { decode, joinBytes } from '../../protocols/body.ts'
import type { GatewaySettings } from '../settings.ts'

type Bytes = AsyncIterable<Uint8Array>

/** Takes in all of `bytes`, and only then hands them to `use`. */
export type Spool = <Result>(
  bytes: Bytes,
  use: (bytes: Bytes) => Promise<Result>,
) => Promise<Result>

interface UploadCall {
  request: HonoRequest
  settings: GatewaySettings
  spool?: Spool
}

export interface Upload {
  bytes: Bytes
  isEmpty?: boolean
  /** The body's value, if it is one JSON document and no larger than an ordinary request. */
  document?: unknown
  /** The fields of such a document, or of a form. */
  fields: JsonObject
}

function tooLarge(maxBytes: number): LimitError {
  return new LimitError(
    `The upload is over ${maxBytes} bytes. Send it in parts, or raise CLAIMGATE_MAX_UPLOAD_BYTES.`,
  )
}

async function* limited(bytes: Bytes | Uint8Array[], maxBytes: number): AsyncGenerator<Uint8Array> {
  let size = 0
  for await (const piece of bytes) {
    size += piece.length
    if (size > maxBytes) throw tooLarge(maxBytes)
    yield piece
  }
}

function documentIn(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes))
  } catch {
    return undefined
  }
}

async function fromForm(whole: Uint8Array, contentType: string): Promise<Upload> {
  const body = new Response(whole as BodyInit, { headers: { 'content-type': contentType } })
  const entries = [...(await body.formData().catch(() => []))]
  const files = entries.flatMap(([, value]) => (typeof value === 'string' ? [] : value))
  if (files.length !== 1) throw new InputError('The form must hold one file.')
  const bytes = limited([new Uint8Array(await files[0].arrayBuffer())], Infinity)
  return { bytes, fields: Object.fromEntries(entries) }
}

/**
 * Hands a request's body to `use`, which will write it in a transaction. A slow sender must not
 * hold that open, so the body is first taken in: into memory if it is small, else by the spool.
 */
export async function withUpload<Result>(
  { request, settings, spool = (bytes, use) => use(bytes) }: UploadCall,
  use: (upload: Upload) => Promise<Result>,
): Promise<Result> {
  const { uploadBytes, limits } = settings
  if (Number(request.header('content-length')) > uploadBytes) throw tooLarge(uploadBytes)
  const { body } = request.raw
  const source = body ? decode(body, request.header('content-encoding') ?? null) : []
  const { head, all } = await peek(limited(source, uploadBytes), limits.requestBytes + 1, lengthOf)
  const size = head.reduce((sum, { length }) => sum + length, 0)
  const contentType = request.header('content-type') ?? ''
  const isForm = /^multipart\/form-data/i.test(contentType)
  if (size > limits.requestBytes) {
    if (isForm) throw new LimitError('The form is too large. Send the file as the body itself.')
    return spool(all, (bytes) => use({ bytes, fields: {} }))
  }
  if (isForm) return use(await fromForm(joinBytes(head), contentType))
  const document = documentIn(joinBytes(head))
  return use({
    bytes: all,
    isEmpty: size === 0,
    document,
    fields: isObject(document) ? document : {},
  })
}
