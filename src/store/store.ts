import { DrizzleQueryError, type SQL } from 'drizzle-orm'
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

/** An error of the task's own, such as a bad line in an import, goes on as it is. */
async function guarded<Result>(
  task: (db: Database) => PromiseLike<Result>,
  within: (task: (db: Database) => Promise<Result>) => Promise<Result>,
): Promise<Result> {
  let own: unknown
  async function watched(db: Database): Promise<Result> {
    try {
      return await task(db)
    } catch (error) {
      if (!(error instanceof DrizzleQueryError)) own = error
      throw error
    }
  }
  return within(watched).catch((error) => Promise.reject(own ?? withoutValues(error)))
}

export function createStore({ db, execute, close }: Driver): Store {
  return {
    run: (task) => guarded(task, (watched) => watched(db)),
    transaction: (task) => guarded(task, (watched) => db.transaction(watched)),
    execute: (text, values) =>
      execute(text, values).catch((error) => Promise.reject(withoutValues(error))),
    close,
  }
}

/** The rows of a raw query, which each driver wraps in its own way. */
export async function rowsOf<Row>(db: Database, query: SQL): Promise<Row[]> {
  const result = (await db.execute(query)) as Row[] | { rows: Row[] }
  return Array.isArray(result) ? result : result.rows
}
