// Stands in for `parquet.ts` on Cloudflare Workers, whose memory cannot hold a file beside its unpacked rows.
import { InputError } from '../../errors.ts'
import type { Bytes } from '../decode.ts'

export function readParquet(_bytes: Bytes, name: string): never {
  throw new InputError(
    `${name}: a gateway on Cloudflare Workers reads no Parquet. Use "claimgate import", or send JSON Lines.`,
  )
}
