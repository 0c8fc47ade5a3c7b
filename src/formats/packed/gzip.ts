import { pipeline, Readable } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { ClaimgateError, InputError, LimitError } from '../../errors.ts'
import type { Bytes } from '../decode.ts'

/** Unpacks as it is read, so that memory holds one piece at a time. */
export async function* gunzip(bytes: Bytes, name: string, limit = Infinity): Bytes {
  let size = 0
  try {
    const unpacked = pipeline(
      Readable.from(bytes),
      createGunzip({ chunkSize: 65_536 }),
      () => undefined,
    )
    for await (const piece of unpacked) {
      size += piece.length
      if (size > limit) {
        throw new LimitError(`${name}: over ${limit} bytes once unpacked. Send it in parts.`)
      }
      yield piece
    }
  } catch (cause) {
    const isZlib = cause instanceof Error && 'code' in cause && /^Z_/.test(String(cause.code))
    if (cause instanceof ClaimgateError || !isZlib) throw cause
    throw new InputError(`${name}: a damaged gzip file. Was it cut short?`, { cause })
  }
}
