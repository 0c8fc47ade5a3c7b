import { and, eq, lte, sql } from 'drizzle-orm'
import { lockPolicy } from '../policies.ts'
import { eraseExamples } from '../remove.ts'
import { NOW } from '../schema/columns.ts'
import { captures } from '../schema/monitoring.ts'
import type { Database, Store } from '../store.ts'
import { auditSetOf, exampleIdOf } from './audits.ts'

const ROWS_A_SWEEP = 1000
const IS_EXPIRED = lte(captures.expiresAt, NOW)

async function sweepSome(tx: Database, policy: string): Promise<number> {
  await lockPolicy(tx, policy)
  const { id, labelledAt } = captures
  const where = and(eq(captures.policy, policy), IS_EXPIRED)
  const some = tx.select({ id }).from(captures).where(where).limit(ROWS_A_SWEEP)
  const gone = await tx
    .delete(captures)
    .where(sql`${id} = any(array(${some}))`)
    .returning({ id, labelledAt })
  const labelled = gone.filter((row) => row.labelledAt !== null)
  await eraseExamples(tx, auditSetOf(policy), labelled.map(exampleIdOf))
  return gone.length
}

/** Deletes expired answers, with their copies in the policy's set and the judge's replies on those. */
export async function sweepCaptures(store: Store): Promise<void> {
  const overdue = await store.run((db) =>
    db.selectDistinct({ policy: captures.policy }).from(captures).where(IS_EXPIRED),
  )
  for (const { policy } of overdue) {
    let swept = ROWS_A_SWEEP
    while (swept === ROWS_A_SWEEP) swept = await store.transaction((tx) => sweepSome(tx, policy))
  }
}
