import { index } from 'drizzle-orm/pg-core'
import { claimgate, exactText } from './columns.ts'

/** The judge's replies, so that offline work pays for nothing twice. */
export const judgeReplies = claimgate.table(
  'judge_replies',
  {
    key: exactText('key').primaryKey(),
    /** The start of the key, which all of an example's entries share. */
    prefix: exactText('prefix').notNull(),
    value: exactText('value').notNull(),
  },
  (table) => [index('judge_replies_by_prefix').on(table.prefix)],
)
