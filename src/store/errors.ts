import { DrizzleQueryError } from 'drizzle-orm'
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
/** Of a server that is starting, stopping, full or deadlocked. */
const TRANSIENT = /^(08...|53...|57P0.|40001|40P01)$/

const NEXT_STEPS: [RegExp, string][] = [
  [/^28/, 'Postgres refused the login. Check the user and password in DATABASE_URL.'],
  [/^3D000$/, 'The database in DATABASE_URL does not exist. Create it with `createdb`.'],
  [/^42501$/, 'The database user lacks a privilege. Grant it CREATE on the database.'],
  [/^(42P01|3F000)$/, 'The tables are missing. Run `claimgate migrate` on this database.'],
  [/^53100$/, "The database's disk is full. Free some space, and try again."],
  [/^CG001$/, 'Calibrations and their history cannot be changed. Fit a new one.'],
]

function fieldOf(error: unknown, name: string): string | undefined {
  const value = error instanceof Object ? Reflect.get(error, name) : undefined
  return typeof value === 'string' ? value : undefined
}

/**
 * Drizzle's errors list the bound values, and Postgres quotes them in `message` and `detail`. So
 * only the error's code and the constraint's name go on, and no `cause`.
 */
export function withoutValues(error: unknown): ClaimgateError {
  const cause = error instanceof DrizzleQueryError ? error.cause : error
  if (cause instanceof ClaimgateError) return cause
  const code = fieldOf(cause, 'code') ?? 'unknown'
  const known = NEXT_STEPS.find(([pattern]) => pattern.test(code))
  if (known) return new DatabaseError(known[1], code)
  if (TRANSIENT.test(code) || !SQLSTATE.test(code)) {
    return new UnavailableError(
      `The database cannot be reached (${code}). Check that it is running, and try again.`,
    )
  }
  const constraint = fieldOf(cause, 'constraint_name') ?? fieldOf(cause, 'constraint')
  const detail = constraint ? `, constraint ${constraint}` : ''
  return new DatabaseError(`The database refused a query (SQLSTATE ${code}${detail}).`, code)
}
