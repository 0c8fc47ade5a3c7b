import { DrizzleQueryError, type SQL } from 'drizzle-orm'
import type { PgDatabase, PgQueryResultHKT } from 'drizzle-orm/pg-core'
import { ClaimgateError, UnavailableError } from '../errors.ts'

export class DatabaseError extends ClaimgateError {
  override name = 'DatabaseError'
  override readonly code = 'database_error'

  constructor(
    message: string,
    readonly sqlState?: string,
  ) {
    super(message)
  }
}

/** Any other code is a socket's or the driver's. */
const SQLSTATE = /^(?!E)[0-9A-Z]{5}$/
/** Of a server that is starting, stopping, full, deadlocked, out of time or now a standby. */
const TRANSIENT = /^(08...|53...|57P0.|40001|40P01|57014|55P03|25P0[34]|25006)$/
const CAUSES: Record<string, string> = {
  '57014': 'cancelled a statement, perhaps for its statement_timeout',
  '55P03': 'gave up waiting for a lock',
  '25006': 'is read-only, as a standby is',
  '53300': 'has no connection left',
}

const NEXT_STEPS: [RegExp, string][] = [
  [/^28/, 'Postgres refused the login. Check the user and password in DATABASE_URL.'],
  [/^3D000$/, 'The database in DATABASE_URL does not exist. Create it with `createdb`.'],
  [
    /^42501$/,
    'The database user lacks a privilege. Grant it CREATE on the database, or make it the owner of the schemas claimgate and claimgate_queue.',
  ],
  [/^(42P01|3F000)$/, 'The tables are missing. Run `claimgate migrate` on this database.'],
  [/^53100$/, "The database's disk is full. Free some space, and try again."],
  [/^CG001$/, 'Calibrations and their history cannot be changed. Fit a new one.'],
]

export function fieldOf(error: unknown, name: string): string | undefined {
  const value = error instanceof Object ? Reflect.get(error, name) : undefined
  return typeof value === 'string' ? value : undefined
}

/**
 * Drizzle's errors list the bound values, and Postgres quotes them in `message` and `detail`. So
 * only the error's code and the constraint's name go on, and no `cause`.
 */
function withoutValues(error: unknown): ClaimgateError {
  const cause = error instanceof DrizzleQueryError ? error.cause : error
  if (cause instanceof ClaimgateError) return cause
  const code = fieldOf(cause, 'code') ?? 'unknown'
  const known = NEXT_STEPS.find(([pattern]) => pattern.test(code))
  if (known) return new DatabaseError(known[1], code)
  if (TRANSIENT.test(code) || !SQLSTATE.test(code)) {
    return new UnavailableError(
      code in CAUSES
        ? `The database ${CAUSES[code]} (${code}). Try again.`
        : `The database cannot be reached (${code}). Check that it is running, and try again.`,
    )
  }
  const constraint = fieldOf(cause, 'constraint_name') ?? fieldOf(cause, 'constraint')
  const detail = constraint ? `, constraint ${constraint}` : ''
  return new DatabaseError(`The database refused a query (SQLSTATE ${code}${detail}).`, code)
}

/** A database or a transaction in it, from any driver. */
export type Database = PgDatabase<PgQueryResultHKT>

/**
 * On Postgres each kind of work has connections of its own, so that waiting imports cannot hold up
 * a revocation. The default is `general`.
 */
export type Lane = 'general' | 'imports' | 'batches' | 'keys' | 'policies'

/**
 * What every query function takes. An error that leaves `run` or `transaction` holds no bound
 * value. The embedded database has one connection, so use only `tx` inside a transaction.
 */
export interface Store {
  run<Result>(task: (db: Database) => PromiseLike<Result>, lane?: Lane): Promise<Result>
  transaction<Result>(task: (tx: Database) => Promise<Result>, lane?: Lane): Promise<Result>
  /** Runs SQL text for pg-boss. Without `values`, it may hold several statements. */
  execute(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>
  close(): Promise<void>
}

export interface Driver extends Pick<Store, 'execute' | 'close'> {
  db: Database
  openLane?(lane: Lane): Database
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

export function createStore({ db, openLane, execute, close }: Driver): Store {
  const lanes: Partial<Record<Lane, Database>> = { general: db }
  function enter(lane: Lane = 'general'): Database {
    lanes[lane] ??= openLane?.(lane) ?? db
    return lanes[lane]
  }
  return {
    run: (task, lane) => guarded(task, (watched) => watched(enter(lane))),
    transaction: (task, lane) => guarded(task, (watched) => enter(lane).transaction(watched)),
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
