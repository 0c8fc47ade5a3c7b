import { drizzle } from 'drizzle-orm/postgres-js'
import postgres, { type Sql } from 'postgres'
import { InputError } from '../errors.ts'
import { createStore, type Store } from './store.ts'

const CONNECT_SECONDS = 10
const CLOSE_SECONDS = 5

async function execute(
  client: Sql,
  text: string,
  values?: unknown[],
): Promise<{ rows: unknown[] }> {
  if (values) return { rows: await client.unsafe(text, values as never[]) }
  // A script may open a transaction, so it needs a connection to itself.
  const connection = await client.reserve()
  try {
    return { rows: await connection.unsafe(text) }
  } catch (error) {
    await connection.unsafe('rollback').catch(() => undefined)
    throw error
  } finally {
    connection.release()
  }
}

/** A store on the caller's own client, which `close` leaves open. It does not migrate. */
export function postgresStore(client: Sql): Store {
  return createStore({
    db: drizzle(client),
    execute: (text, values) => execute(client, text, values),
    close: async () => undefined,
  })
}

/** The driver would take the start of a password with a slash in it for a host, and look it up. */
const URL_SHAPE = /^postgres(ql)?:\/\/([^/?]*@)?(\[[^\]]*\]|:\d|[^:@/?[])*(\/[^@?]*)?(\?.*)?$/i

function connect(url: string, options: postgres.Options<Record<string, never>>): Sql {
  const refusal = new InputError(
    'DATABASE_URL must look like postgres://user:password@host:5432/database. ' +
      'Percent-encode any special character in the password.',
  )
  if (!URL_SHAPE.test(url)) throw refusal
  try {
    return postgres(url, {
      connect_timeout: CONNECT_SECONDS,
      onnotice: () => undefined,
      ...options,
    })
  } catch {
    // The parser's own error may quote the URL, password and all.
    throw refusal
  }
}

/** A store with a pool of its own. It does not migrate. */
export function pooledStore(url: string, options: { max?: number } = {}): Store {
  const client = connect(url, options)
  return { ...postgresStore(client), close: () => client.end({ timeout: CLOSE_SECONDS }) }
}

/** For Workers, where a socket cannot outlive its request: each call has its own connection. */
export function perCallStore(url: string): Store {
  async function once<Result>(task: (store: Store) => Promise<Result>): Promise<Result> {
    const store = pooledStore(url, { max: 1 })
    try {
      return await task(store)
    } finally {
      await store.close()
    }
  }
  return {
    run: (task) => once((store) => store.run(task)),
    transaction: (task) => once((store) => store.transaction(task)),
    execute: (text, values) => once((store) => store.execute(text, values)),
    close: async () => undefined,
  }
}
