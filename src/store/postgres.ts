import { drizzle } from 'drizzle-orm/postgres-js'
import type { Sql } from 'postgres'
import { createClient, parseAddress } from './connection.ts'
import { createPool, type Rows, type Send } from './pool.ts'
import { createStore, type Database, type Lane, type Store } from './store.ts'

/** A script may open a transaction, which a failure must not leave open on its connection. */
async function runScript(send: Send, text: string): Promise<{ rows: unknown[] }> {
  try {
    return { rows: await send(text) }
  } catch (error) {
    await send('rollback').catch(() => undefined)
    throw error
  }
}

/** A store on the caller's own client, which `close` leaves open. It does not migrate. */
export function postgresStore(client: Sql): Store {
  return createStore({
    db: drizzle(client),
    async execute(text, values) {
      if (values) return { rows: await client.unsafe(text, values as never[]) }
      const connection = await client.reserve()
      return runScript((script) => connection.unsafe(script), text).finally(connection.release)
    },
    close: async () => undefined,
  })
}

interface Statement extends PromiseLike<Rows> {
  values(): Promise<Rows>
}

/** As much of a client as Drizzle calls. A statement is sent when it is awaited. */
function asClient(send: Send): { unsafe(text: string, values: unknown[]): Statement } {
  return {
    unsafe: (text, values) => ({
      // biome-ignore lint/suspicious/noThenProperty: Drizzle awaits a statement, or its values()
      then: (onRows, onError) => send(text, values).then(onRows, onError),
      values: () => send(text, values, true),
    }),
  }
}

/** A store with a pool of its own. It does not migrate. */
export function pooledStore(url: string): Store {
  const address = parseAddress(url)
  const { options } = createClient(address)
  // Drizzle tells each client to leave times and JSON as text.
  const pool = createPool(address, (client) => void drizzle(client))

  function openLane(lane: Lane): Database {
    const client = {
      ...asClient((...statement) => pool.use(lane, (send) => send(...statement))),
      begin: (task: (tx: object) => Promise<unknown>): Promise<unknown> =>
        pool.transaction(lane, (send) => task(asClient(send))),
      options,
    }
    return drizzle({ client: client as unknown as Sql })
  }

  return createStore({
    db: openLane('general'),
    openLane,
    execute: (text, values) =>
      pool.use('general', async (send) =>
        values ? { rows: await send(text, values) } : runScript(send, text),
      ),
    close: pool.close,
  })
}

/** For Workers, where a socket cannot outlive its request: each call has its own connection. */
export function perCallStore(url: string): Store {
  async function once<Result>(task: (store: Store) => Promise<Result>): Promise<Result> {
    const store = pooledStore(url)
    try {
      return await task(store)
    } finally {
      await store.close()
    }
  }
  return {
    run: (task, lane) => once((store) => store.run(task, lane)),
    transaction: (task, lane) => once((store) => store.transaction(task, lane)),
    execute: (text, values) => once((store) => store.execute(text, values)),
    close: async () => undefined,
  }
}
