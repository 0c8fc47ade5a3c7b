import { sql } from 'drizzle-orm'
import { customType, pgSchema } from 'drizzle-orm/pg-core'

/** A schema of its own lets Claimgate share a database with the application. */
export const claimgate = pgSchema('claimgate')

// Postgres refuses NUL, UTF-8 has no lone surrogate, and decoders drop a leading byte-order mark.
// With the `u` flag, the surrogate range matches only a half that has no partner.
const UNSTORABLE = /[\0\ud800-\udfff\uffff]|^\ufeff/gu
const ESCAPED = /\uffff([0-9a-f]{4})/g

function escapeUnit(unit: string): string {
  return `\uffff${unit.charCodeAt(0).toString(16).padStart(4, '0')}`
}

/**
 * Holds any JavaScript string. Ordinary text is stored as it is; a unit that Postgres would lose
 * becomes the noncharacter U+FFFF and four hex digits.
 */
export const exactText = customType<{ data: string; driverData: string }>({
  dataType: () => 'text',
  toDriver: (text) => text.replace(UNSTORABLE, escapeUnit),
  fromDriver: (stored) =>
    stored.replace(ESCAPED, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))),
})

/** Every JSON column is `json`: `jsonb` would reorder keys, and refuse NUL and lone surrogates. */
export { json as exactJson } from 'drizzle-orm/pg-core'

/** A time, read and written as ISO 8601 text. */
export const moment = customType<{ data: string; driverData: string }>({
  dataType: () => 'timestamp with time zone',
  fromDriver: (stored) => new Date(stored).toISOString(),
})

export const NOW = sql`now()`
