import { existsSync } from 'node:fs'
import { mkdir, rename, rm, writeFile } from 'node:fs/promises'
import type { Socket } from 'node:net'
import { join, resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { PGlite } from '@electric-sql/pglite'
import { drizzle } from 'drizzle-orm/pglite'
import { ClaimgateError, ConflictError, InputError } from '../../errors.ts'
import { createStore, type Store } from '../store.ts'
import { type Lock, tryLock } from './lock.ts'
import { hostGuest, runScript, visit } from './sharing.ts'

export interface EmbeddedOptions {
  dataDir: string
  /**
   * For a server: hold the database, let other processes work through this one, and call
   * `onLeave` when one of them is done. It is refused if another server is already there.
   */
  host?: { onLeave: () => unknown }
  /** How long to wait for a command that has the database to itself. */
  waitSeconds?: number
  /** Told why opening takes a while. */
  onDelay?: (message: string) => void
}

const DEFAULT_WAIT_SECONDS = 120
/** PGlite has no autovacuum, so a server that runs for long would only grow. */
const VACUUM_MS = 3_600_000

export function pgliteStore(client: PGlite): Store {
  return createStore({
    db: drizzle({ client }),
    execute: (text, values) => (values ? client.query(text, values) : runScript(client, text)),
    close: () => client.close(),
  })
}

/** Built aside and then renamed, so that an interrupted first start leaves no broken database. */
async function create(folder: string): Promise<void> {
  const draft = `${folder}.new`
  await rm(draft, { recursive: true, force: true })
  await mkdir(draft, { mode: 0o700 })
  await (await PGlite.create(draft)).close()
  await rename(draft, folder)
  await writeFile(join(folder, '.gitignore'), '*\n')
}

async function hold(lock: Lock, { dataDir, host, onDelay }: EmbeddedOptions): Promise<Store> {
  const folder = resolve(dataDir, 'postgres')
  if (!existsSync(folder)) {
    onDelay?.(`Creating the embedded database in ${dataDir}. This takes a few seconds, once.`)
    await create(folder)
  }
  const client = await PGlite.create(folder)
  const guests = new Set<Socket>()
  if (host) {
    lock.answerWith((socket) => {
      guests.add(socket)
      void hostGuest(client, socket, host.onLeave).finally(() => guests.delete(socket))
    })
  }
  const vacuum = (): Promise<unknown> => client.exec('vacuum analyze').catch(() => undefined)
  const vacuuming = setInterval(vacuum, VACUUM_MS).unref()
  async function close(): Promise<void> {
    clearInterval(vacuuming)
    lock.answerWith((socket) => socket.destroy())
    for (const guest of guests) guest.destroy()
    // Queues behind a guest's transaction, which is rolling back.
    await client.query('select 1')
    await client.close()
    await lock.release()
  }
  return { ...pgliteStore(client), close }
}

async function tryOpen(options: EmbeddedOptions): Promise<Store | undefined> {
  const attempt = await tryLock(options.dataDir)
  if ('lock' in attempt) {
    return hold(attempt.lock, options).catch(async (error) => {
      await attempt.lock.release()
      throw error
    })
  }
  const store = (await Promise.all(attempt.rivals.map(visit))).find(Boolean)
  if (!store || !options.host) return store
  await store.close()
  throw new ConflictError(
    `Another server holds the embedded database in ${options.dataDir}. Stop it, give this one ` +
      'its own CLAIMGATE_DATA_DIR, or let both share Postgres through DATABASE_URL.',
  )
}

function explain(error: unknown, dataDir: string): ClaimgateError {
  if (error instanceof ClaimgateError) return error
  const cause = error instanceof Error ? error.message : 'its files are damaged'
  return new InputError(
    `Cannot open the embedded database in ${dataDir}: ${cause}. Set CLAIMGATE_DATA_DIR to a ` +
      'folder on a local disk that you can write to, or set DATABASE_URL.',
  )
}

/** PGlite has no lock of its own, and two processes on one folder silently lose each other's rows. */
export async function openEmbedded(options: EmbeddedOptions): Promise<Store> {
  const { dataDir, waitSeconds = DEFAULT_WAIT_SECONDS, onDelay } = options
  const deadline = Date.now() + waitSeconds * 1000
  for (let attempt = 1; ; attempt++) {
    const store = await tryOpen(options).catch((error) => Promise.reject(explain(error, dataDir)))
    if (store) return store
    if (Date.now() >= deadline) {
      throw new ConflictError(
        `Another command is using the embedded database in ${dataDir}. Try again when it has ` +
          'finished, or start `claimgate serve` first: commands share the database through it.',
      )
    }
    if (attempt === 5) onDelay?.(`Waiting for another command that is using ${dataDir}.`)
    // At random, so that two which gave way to each other do not meet again.
    await sleep(50 + Math.random() * 200)
  }
}
