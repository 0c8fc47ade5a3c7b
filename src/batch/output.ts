import { once } from 'node:events'
import { closeSync, fstatSync, fsyncSync, ftruncateSync, openSync, writeFileSync } from 'node:fs'
import { mkdir, realpath, rename, rm } from 'node:fs/promises'
import { dirname } from 'node:path'
import { ConflictError } from '../errors.ts'
import { isSpecialFile } from '../formats/atomic.ts'
import { explainFileError } from '../formats/file.ts'

export interface Output {
  write(content: string | Uint8Array): Promise<void>
  /** Gets what was written onto the disk, and says how many bytes that is. */
  sync(): number
  /** Puts the file in place. */
  finish(): Promise<void>
  /** Leaves the target as it was. The draft stays only if a later run can use it. */
  abandon(keepsDraft: boolean): Promise<void>
}

export const standardOutput: Output = {
  async write(content) {
    if (content.length > 0 && !process.stdout.write(content)) await once(process.stdout, 'drain')
  },
  sync: () => 0,
  finish: async () => undefined,
  abandon: async () => undefined,
}

export function draftOf(target: string): string {
  return `${target}.partial`
}

/** Writes beside the target until it is whole. The first `kept` bytes of an earlier draft stay. */
export async function openOutput(target: string, kept: number): Promise<Output> {
  const explained = async <Result>(task: () => Result): Promise<Awaited<Result>> => {
    try {
      return await task()
    } catch (error) {
      throw explainFileError(error, target)
    }
  }
  // A device or a pipe, such as /dev/null, must be written to and never replaced.
  const isDirect = await isSpecialFile(target)
  const draft = isDirect ? target : draftOf(target)
  const file = await explained(async () => {
    await mkdir(dirname(target), { recursive: true })
    const opened = openSync(draft, 'a')
    if (!isDirect) ftruncateSync(opened, kept)
    return opened
  })
  let bytes = kept
  return {
    write: (content) =>
      explained(() => {
        writeFileSync(file, content)
        bytes += Buffer.byteLength(content)
      }),
    sync() {
      if (!isDirect) fsyncSync(file)
      return bytes
    },
    async finish() {
      if (isDirect) return closeSync(file)
      fsyncSync(file)
      const { size } = fstatSync(file)
      closeSync(file)
      if (size !== bytes) {
        throw new ConflictError(
          `${target}: another run is writing it too. Stop one, and pass --restart.`,
        )
      }
      await explained(async () => rename(draft, await realpath(target).catch(() => target)))
    },
    async abandon(keepsDraft) {
      closeSync(file)
      if (!isDirect && !keepsDraft) await rm(draft, { force: true })
    },
  }
}
