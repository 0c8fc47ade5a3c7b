import * as z from 'zod'
import { InputError } from '../errors.ts'

export const pageQuerySchema = z.object({
  limit: z.coerce.number().int().min(1).max(1000).default(100),
  cursor: z.string().optional().describe('The `next` of the page before.'),
})

export type PageQuery = Partial<z.output<typeof pageQuerySchema>>

export interface Page<Item> {
  data: Item[]
  /** The cursor of the following page, or null on the last. */
  next: string | null
}

export function pageSchemaOf<Item>(item: z.ZodType<Item>): z.ZodType<Page<Item>> {
  return z.object({ data: z.array(item), next: z.string().nullable() })
}

/** `fetch` is asked for one row too many, which tells whether another page follows. */
export async function paginate<Row>(
  { limit = 100 }: PageQuery,
  fetch: (count: number) => Promise<Row[]>,
  cursorOf: (row: Row) => string | number,
): Promise<Page<Row>> {
  const rows = await fetch(limit + 1)
  const next = rows.length > limit ? `${cursorOf(rows[limit - 1])}` : null
  return { data: rows.slice(0, limit), next }
}

const LARGEST_INTEGER = 2 ** 31 - 1

/** A numeric cursor. Without one, a rising list starts after -1 and a falling one at the top. */
export function positionOf({ cursor }: PageQuery, order: 'rising' | 'falling'): number {
  if (!cursor) return order === 'rising' ? -1 : LARGEST_INTEGER
  if (/^\d{1,9}$/.test(cursor)) return Number(cursor)
  throw new InputError('cursor: pass the `next` of the page before, unchanged.')
}

export async function* everyItem<Item>(
  fetch: (query: PageQuery) => Promise<Page<Item>>,
): AsyncGenerator<Item> {
  let cursor: string | undefined
  do {
    const page = await fetch({ cursor, limit: 250 })
    yield* page.data
    cursor = page.next ?? undefined
  } while (cursor)
}
