import { randomUUID } from 'node:crypto'
import postgres from 'postgres'
import { migrate } from '../../src/store/migrate.ts'
import { openStore } from '../../src/store/open.ts'
import type { Store } from '../../src/store/store.ts'

const serverUrl = process.env.TEST_DATABASE_URL

export const hasPostgres = Boolean(serverUrl)

async function onServer(statement: string) {
  const client = postgres(serverUrl, { max: 1, onnotice: () => undefined })
  await client.unsafe(statement).finally(() => client.end())
}

/** An empty database on the server of TEST_DATABASE_URL. */
export async function freshDatabase() {
  const name = `claimgate_test_${randomUUID().replaceAll('-', '')}`
  await onServer(`create database ${name}`)
  const url = Object.assign(new URL(serverUrl), { pathname: name }).href
  return { url, drop: () => onServer(`drop database ${name} with (force)`) }
}

async function openPostgres(): Promise<Store> {
  const { url, drop } = await freshDatabase()
  const store = await openStore({ url })
  return { ...store, close: () => store.close().then(drop) }
}

async function openInMemory(): Promise<Store> {
  const { PGlite } = await import('@electric-sql/pglite')
  const { pgliteStore } = await import('../../src/store/embedded/embedded.ts')
  const store = pgliteStore(await PGlite.create())
  await migrate(store)
  return store
}

/** For `describe.each`. Each `open` gives a migrated, empty store, which `close` throws away. */
export const engines = [
  { name: hasPostgres ? 'PGlite' : 'PGlite alone (no TEST_DATABASE_URL)', open: openInMemory },
  ...(hasPostgres ? [{ name: 'Postgres', open: openPostgres }] : []),
]

/** The cheaper engine, for tests that are not about the engine. */
export const openTestStore = hasPostgres ? openPostgres : openInMemory
