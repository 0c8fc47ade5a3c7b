import { type Column, getTableColumns, type SQL, sql } from 'drizzle-orm'
import type { PgTable } from 'drizzle-orm/pg-core'
import type { Database } from './store.ts'

function encode(column: Column, value: unknown): unknown {
  return value === undefined || value === null ? null : column.mapToDriverValue(value)
}

function typeOf(column: Column): SQL {
  return sql.raw(column.getSQLType().replace('bigserial', 'bigint'))
}

/**
 * Inserts rows that all have the first one's fields, as one JSON parameter. Drizzle's `values`
 * binds each cell on its own, which is slower and stops at 65,534 cells.
 */
export async function insertMany<Table extends PgTable>(
  db: Database,
  table: Table,
  rows: Table['$inferInsert'][],
): Promise<void> {
  if (rows.length === 0) return
  const fields = Object.entries(getTableColumns(table)).filter(([field]) => field in rows[0])
  const cells = rows.map((row) =>
    fields.map(([field, column]) => encode(column, Reflect.get(row, field))),
  )
  const names = fields.map(([, column]) => sql.identifier(column.name))
  const casts = fields.map(
    ([, column], index) => sql`(cells ->> ${sql.raw(`${index}`)})::${typeOf(column)}`,
  )
  await db.execute(sql`
    insert into ${table} (${sql.join(names, sql`, `)}) select ${sql.join(casts, sql`, `)}
    from jsonb_array_elements(${JSON.stringify(cells)}::text::jsonb) cells`)
}

/** Like `inArray`, with one parameter however many values there are. */
export function isAmong(column: Column, values: readonly unknown[]): SQL {
  const list = JSON.stringify(values.map((value) => encode(column, value)))
  const each = sql`select jsonb_array_elements_text(${list}::text::jsonb)::${typeOf(column)}`
  return sql`${column} = any(array(${each}))`
}

const CHUNK_ITEMS = 500
const CHUNK_CHARACTERS = 1_000_000

/** Groups a stream into chunks that are bounded both in number and in size. */
export async function* inChunks<Item>(
  items: Iterable<Item> | AsyncIterable<Item>,
  sizeOf: (item: Item) => number,
): AsyncGenerator<Item[]> {
  let chunk: Item[] = []
  let size = 0
  for await (const item of items) {
    chunk.push(item)
    size += sizeOf(item)
    if (chunk.length < CHUNK_ITEMS && size < CHUNK_CHARACTERS) continue
    yield chunk
    chunk = []
    size = 0
    // The embedded database answers without leaving the microtask queue; let requests in.
    await new Promise((resolve) => setTimeout(resolve))
  }
  if (chunk.length > 0) yield chunk
}
