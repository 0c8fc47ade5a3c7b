import { type SQL, sql } from 'drizzle-orm'
import type { PgDatabase, PgQueryResultHKT } from 'drizzle-orm/pg-core'
import { withoutValues } from './errors.ts'

/** A database or a transaction in it, from any driver. */
export type Database = PgDatabase<PgQueryResultHKT>

/**
 * What every query function takes. An error that leaves `run` or `transaction` holds no bound
 * value. The embedded database has one connection, so use only `tx` inside a transaction.
 */
export interface Store {
  run<Result>(task: (db: Database) => PromiseLike<Result>): Promise<Result>
  transaction<Result>(task: (tx: Database) => Promise<Result>): Promise<Result>
  /** Runs SQL text for pg-boss. Without `values`, it may hold several statements. */
  execute(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>
  close(): Promise<void>
}

export interface Driver extends Pick<Store, 'execute' | 'close'> {
  db: Database
}

async function guarded<Result>(task: () => PromiseLike<Result>): Promise<Result> {
  try {
    return await task()
  } catch (error) {
    throw withoutValues(error)
  }
}

export function createStore({ db, execute, close }: Driver): Store {
  return {
    run: (task) => guarded(() => task(db)),
    transaction: (task) => guarded(() => db.transaction(task)),
    execute: (text, values) => guarded(() => execute(text, values)),
    close,
  }
}

/** The rows of a raw query, which each driver wraps in its own way. */
export async function rowsOf<Row>(db: Database, query: SQL): Promise<Row[]> {
  const result = (await db.execute(query)) as Row[] | { rows: Row[] }
  return Array.isArray(result) ? result : result.rows
}

export async function ping(store: Store): Promise<void> {
  await store.run((db) => db.execute(sql`select 1`))
}
