import { gunzipSync } from 'fflate'
import { decompress } from 'fzstd'
import { type Compressors, type FileMetaData, parquetMetadata, parquetReadObjects } from 'hyparquet'
import { InputError, LimitError } from '../../errors.ts'
import type { Bytes } from '../decode.ts'
import { RECORD_LIMIT, type RecordText, tooLong } from '../json/lines.ts'
import { collectBytes } from '../peek.ts'
import { MEGABYTE } from './archive.ts'

/** For the file, whose index is at its end, and for each group of rows once unpacked. */
const SIZE_LIMIT = 256 * MEGABYTE
const compressors: Compressors = {
  GZIP: (page, size) => gunzipSync(page, { out: allocate(size) }),
  ZSTD: (page, size) => decompress(page, allocate(size)),
}
const CODECS = ['UNCOMPRESSED', 'SNAPPY', ...Object.keys(compressors)]

function allocate(size: number): Uint8Array<ArrayBuffer> {
  if (size > SIZE_LIMIT) throw new RangeError('A page is larger than its group of rows.')
  return new Uint8Array(size)
}

/** Each row as a line of JSON, numbered from 1. One group of rows is unpacked at a time. */
export async function* readParquet(bytes: Bytes, name: string): AsyncGenerator<RecordText> {
  const tooLarge = `${name}: a Parquet file may be 256 MB. Split it, or save it as JSON Lines.`
  const file = (await collectBytes(bytes, SIZE_LIMIT, tooLarge)).buffer
  const explained = async <Result>(task: () => Result): Promise<Awaited<Result>> => {
    try {
      return await task()
    } catch (cause) {
      throw new InputError(`${name}: a damaged Parquet file. Export it again.`, { cause })
    }
  }
  const metadata = await explained(() => parquetMetadata(file))
  requireReadable(metadata, name)
  let line = 0
  for (const group of metadata.row_groups) {
    const range = { rowStart: line, rowEnd: line + Number(group.num_rows) }
    const read = (): Promise<object[]> =>
      parquetReadObjects({ file, metadata, compressors, ...range })
    for (const row of await explained(read)) {
      const text = JSON.stringify(row, exactNumber)
      line++
      if (text.length > RECORD_LIMIT) throw tooLong(`${name}, line ${line}`)
      yield { text, line }
    }
  }
}

function requireReadable({ row_groups: groups }: FileMetaData, name: string): void {
  for (const { columns, total_byte_size: size } of groups) {
    if (size > SIZE_LIMIT) {
      throw new LimitError(
        `${name}: a group of rows may be 256 MB once unpacked. Save it with a smaller row_group_size.`,
      )
    }
    const codecs = columns.flatMap((column) => column.meta_data?.codec ?? [])
    const other = codecs.find((codec) => !CODECS.includes(codec))
    if (other) {
      throw new InputError(`${name}: Parquet packed with ${other}. Use snappy, gzip or zstd.`)
    }
  }
}

function exactNumber(_key: string, value: unknown): unknown {
  if (typeof value !== 'bigint') return value
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value)
}
