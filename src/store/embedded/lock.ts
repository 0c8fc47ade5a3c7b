import { createHash, randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { mkdir, mkdtemp, readdir, realpath, rm, symlink } from 'node:fs/promises'
import { connect, createServer, type Server, type Socket } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

/**
 * The lock is a listening socket, so the system releases it however its holder dies, and the
 * holder can be spoken to through it.
 */
export interface Lock {
  /** Without a listener, callers are hung up on. */
  answerWith(listener: (socket: Socket) => void): void
  release(): Promise<void>
}

/** Either the lock, or connections to the processes that hold or are asking for it. */
export type Attempt = { lock: Lock } | { rivals: Socket[] }

const LONGEST_SOCKET_FOLDER = 80

function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && 'code' in error && codes.includes(`${error.code}`)
}

async function listen(path: string): Promise<Lock> {
  let listener = (socket: Socket): void => void socket.destroy()
  const server: Server = createServer((socket) => listener(socket.on('error', () => undefined)))
  await once(server.listen(path).unref(), 'listening')
  return {
    answerWith: (next) => {
      listener = next
    },
    release: async () => void server.close(),
  }
}

/** `dead` only when the system says that nobody listens. Any other failure may be a busy holder. */
async function call(path: string): Promise<Socket | 'dead' | 'busy'> {
  const socket = connect(path).on('error', () => undefined)
  try {
    await once(socket, 'connect')
    return socket
  } catch (error) {
    if (hasCode(error, 'EACCES', 'EPERM')) throw error
    return hasCode(error, 'ECONNREFUSED', 'ENOENT', 'ENOTSOCK') ? 'dead' : 'busy'
  }
}

/** A socket's path may have only about 100 bytes, so a deep folder is reached through a link. */
async function throughShortPath<Result>(
  folder: string,
  task: (path: string) => Promise<Result>,
): Promise<Result> {
  if (Buffer.byteLength(folder) <= LONGEST_SOCKET_FOLDER) return task(folder)
  const parent = await mkdtemp(join(tmpdir(), 'claimgate-'))
  try {
    await symlink(folder, join(parent, 'l'))
    return await task(join(parent, 'l'))
  } finally {
    await rm(parent, { recursive: true })
  }
}

/**
 * Each contender listens under a name of its own, and only then looks for others. Of any two, at
 * least one sees the other and gives way. No name is used twice, so a dead one is safe to remove.
 */
async function contend(folder: string, shortPath: string): Promise<Attempt> {
  const own = randomBytes(6).toString('hex')
  const listening = await listen(join(shortPath, own))
  const release = async (): Promise<void> => {
    await listening.release()
    await rm(join(folder, own), { force: true })
  }
  const answers: (Socket | 'busy')[] = []
  for (const name of (await readdir(folder)).filter((name) => name !== own)) {
    const answer = await call(join(shortPath, name))
    if (answer === 'dead') await rm(join(folder, name), { force: true })
    else answers.push(answer)
  }
  // A rival that called in the instant before we listened has removed our name.
  if (answers.length === 0 && existsSync(join(folder, own))) {
    return { lock: { ...listening, release } }
  }
  await release()
  return { rivals: answers.filter((answer) => answer !== 'busy') }
}

/** Windows has no socket files, but lets only one process create a pipe of a given name. */
async function contendForPipe(folder: string): Promise<Attempt> {
  const name = createHash('sha256').update(folder.toLowerCase()).digest('hex')
  const pipe = `\\\\.\\pipe\\claimgate-${name}`
  try {
    return { lock: await listen(pipe) }
  } catch (error) {
    if (!hasCode(error, 'EADDRINUSE')) throw error
    const answer = await call(pipe)
    return { rivals: typeof answer === 'string' ? [] : [answer] }
  }
}

export async function tryLock(dataDir: string): Promise<Attempt> {
  // Whoever can reach the socket can reach the data, so the folder is for its owner alone.
  await mkdir(join(dataDir, 'lock'), { recursive: true, mode: 0o700 })
  const folder = await realpath(join(dataDir, 'lock'))
  if (process.platform === 'win32') return contendForPipe(folder)
  return throughShortPath(folder, (shortPath) => contend(folder, shortPath))
}
