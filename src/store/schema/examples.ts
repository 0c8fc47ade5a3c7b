import { sql } from 'drizzle-orm'
import {
  bigint,
  bigserial,
  boolean,
  doublePrecision,
  index,
  integer,
  primaryKey,
  serial,
  text,
  uniqueIndex,
} from 'drizzle-orm/pg-core'
import type { Example } from '../../core/example.ts'
import { claimgate, exactJson, exactText, moment, NOW } from './columns.ts'

export const sets = claimgate.table('sets', {
  id: serial('id').primaryKey(),
  name: exactText('name').notNull().unique(),
  createdBy: exactText('created_by'),
  createdAt: moment('created_at').notNull().default(NOW),
})

export type ExampleDetails = Omit<Example, 'prompt' | 'response' | 'context' | 'claims'>

/**
 * One row for each version of an example. A change adds a row and sets `replacedAt` on the last,
 * so a list of versions is an exact snapshot.
 */
export const examples = claimgate.table(
  'examples',
  {
    version: bigserial('version', { mode: 'number' }).primaryKey(),
    set: integer('set_id')
      .notNull()
      .references(() => sets.id, { onDelete: 'cascade' }),
    /** The example's id, or the digest of its first version if it came without one. */
    key: exactText('key').notNull(),
    position: integer('position').notNull(),
    digest: text('digest').notNull(),
    prompt: exactText('prompt'),
    response: exactText('response'),
    context: exactText('context'),
    details: exactJson('details').$type<ExampleDetails>().notNull(),
    /** Null when the example has no `claims` at all. */
    claimCount: integer('claim_count'),
    /** Whether it has `errors`, or a reference label on every claim. */
    labelled: boolean('labelled').notNull(),
    createdBy: exactText('created_by'),
    createdAt: moment('created_at').notNull().default(NOW),
    replacedAt: moment('replaced_at'),
  },
  (table) => [
    index('examples_by_key').on(table.set, table.key),
    uniqueIndex('examples_in_order').on(table.set, table.position).where(sql`replaced_at is null`),
  ],
)

const ofClaim = {
  version: bigint('version', { mode: 'number' })
    .notNull()
    .references(() => examples.version, { onDelete: 'cascade' }),
  claim: integer('claim').notNull(),
}

export const claims = claimgate.table(
  'claims',
  {
    ...ofClaim,
    text: exactText('text').notNull(),
    start: bigint('span_start', { mode: 'number' }),
    end: bigint('span_end', { mode: 'number' }),
    errorTypes: exactJson('error_types').$type<string[]>(),
  },
  (table) => [primaryKey({ columns: [table.version, table.claim] })],
)

export const labels = claimgate.table(
  'labels',
  {
    ...ofClaim,
    kind: text('kind', { enum: ['reference', 'judge'] }).notNull(),
    value: boolean('value').notNull(),
    givenBy: exactText('given_by'),
  },
  (table) => [primaryKey({ columns: [table.version, table.claim, table.kind] })],
)

export const scores = claimgate.table(
  'scores',
  {
    ...ofClaim,
    /** Keeps the input's order, which decides the order of a fit's default scorers. */
    position: integer('position').notNull(),
    name: exactText('name').notNull(),
    value: doublePrecision('value').notNull(),
  },
  (table) => [primaryKey({ columns: [table.version, table.claim, table.position] })],
)
