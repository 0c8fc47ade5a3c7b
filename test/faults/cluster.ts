import { execFile, execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { type AddressInfo, createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import postgres from 'postgres'
import { onTestFinished } from 'vitest'

/** Debian keeps the server's programs off the PATH. */
const DEBIAN = '/usr/lib/postgresql'

function program(name: string) {
  if (!existsSync(DEBIAN)) return name
  return join(DEBIAN, `${Math.max(...readdirSync(DEBIAN).map(Number))}`, 'bin', name)
}

/** Postgres refuses to run as root. */
export function owner() {
  const idOf = (flag: string) => Number(execFileSync('id', [flag, 'nobody']))
  return process.getuid() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}

/** A Postgres of the test's own, which it may crash. It is removed when the test ends. */
export async function startCluster() {
  const folder = mkdtempSync(join(tmpdir(), 'claimgate-cluster-'))
  const user = owner()
  if (user) chownSync(folder, user.uid, user.gid)
  const run = (name: string, ...args: string[]) =>
    promisify(execFile)(program(name), ['--pgdata', 'data', ...args], { cwd: folder, ...user })
  const port = await freePort()
  const options = `-p ${port} -h 127.0.0.1 -k ''`
  const start = () => run('pg_ctl', '--log', 'log', '--options', options, 'start')
  /** No checkpoint and no goodbye: the next start recovers from the write-ahead log. */
  const crash = () => run('pg_ctl', '--mode', 'immediate', 'stop')
  const restart = () => run('pg_ctl', '--mode', 'fast', 'stop').then(start)
  onTestFinished(async () => {
    if (existsSync(join(folder, 'data', 'postmaster.pid'))) await crash()
    rmSync(folder, { recursive: true })
  })
  await run(
    'initdb',
    '--username',
    'postgres',
    '--auth',
    'trust',
    '--encoding',
    'UTF8',
    '--no-sync',
  )
  await start()
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`

  async function query(text: string) {
    const client = postgres(url, { max: 1 })
    return [...(await client.unsafe(text).finally(() => client.end()))]
  }

  /** Runs `statement` in a transaction that stays open, to stop others at a chosen point. */
  async function holdLock(statement: string) {
    const client = postgres(url, { max: 1, onnotice: () => undefined })
    await client.unsafe(`begin; ${statement}`)
    return () => client.end()
  }

  const waitingForLocks = async () =>
    (await query('select 1 from pg_locks where not granted')).length

  const env = { DATABASE_URL: url, CLAIMGATE_ADMIN_TOKEN: 'admin-secret' }
  const readLog = () => readFileSync(join(folder, 'log'), 'utf8')
  return {
    env,
    dataFolder: join(folder, 'data'),
    readLog,
    start,
    crash,
    restart,
    query,
    holdLock,
    waitingForLocks,
  }
}
