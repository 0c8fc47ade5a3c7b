import { randomUUID } from 'node:crypto'
import { open, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Spool } from '../http/admin/upload.ts'

/** The file has no name once it is open, so not even a crash leaves an upload behind. */
export const spoolToDisk: Spool = async (bytes, use) => {
  const path = join(tmpdir(), `claimgate-upload-${randomUUID()}`)
  const file = await open(path, 'wx+', 0o600)
  try {
    await rm(path)
    for await (const piece of bytes) await file.appendFile(piece)
    return await use(file.createReadStream({ start: 0, autoClose: false }))
  } finally {
    await file.close()
  }
}
