import * as z from 'zod'
import type { Rated } from '../../core/answer.ts'
import { valuesOf } from '../../core/example.ts'
import { InputError } from '../../errors.ts'

/** Null is the group of the answers that lack the field. */
const groupName = z.string().nullable()

export type GroupName = z.output<typeof groupName>

/** The groups of one field. An answer is in one or more of them. */
export const groupingSchema = z.object({
  field: z.string(),
  /** Those with enough examples for a guarantee of their own. */
  groups: z.array(groupName),
  /** Present when all the other groups share one more column. */
  pool: z
    .object({
      /** Groups that shape the pool's threshold, but are not served from it. */
      withheld: z.array(groupName),
    })
    .optional(),
})

export type Grouping = z.output<typeof groupingSchema>

export function groupsOf(answer: Rated, field: string): GroupName[] {
  const values = valuesOf(answer, field).filter((value) => value !== '')
  return values.length > 0 ? values : [null]
}

/** How many answers each group has, in order of name. */
export function countGroups(answers: readonly Rated[], field: string): Map<GroupName, number> {
  const counts = new Map<GroupName, number>()
  for (const answer of answers) {
    for (const group of groupsOf(answer, field)) counts.set(group, (counts.get(group) ?? 0) + 1)
  }
  if (counts.size === 1 && counts.has(null)) {
    throw new InputError(
      `No example has the field "${field}". Use group, model, or a name under "features".`,
    )
  }
  return new Map([...counts].sort(([a], [b]) => ((a ?? '') < (b ?? '') ? -1 : 1)))
}

/**
 * The guarantee needs a design that treats a new answer as it does the examples. One more answer
 * would lift a group that is one short out of the pool, so that group is withheld and not pooled.
 */
export function planGrouping(
  field: string,
  counts: Map<GroupName, number>,
  fewest: number,
  pooling: boolean,
): Grouping {
  const having = (passes: (count: number) => boolean): GroupName[] =>
    [...counts].filter(([, count]) => passes(count)).map(([group]) => group)
  const groups = having((count) => count >= fewest)
  const hasPool = pooling && groups.length < counts.size
  if (!hasPool) return { field, groups }
  return { field, groups, pool: { withheld: having((count) => count === fewest - 1) } }
}

/** An answer's indicators for one field, or nothing if one of its groups has no column. */
export function loadGrouping({
  field,
  groups,
  pool,
}: Grouping): (answer: Rated) => number[] | undefined {
  const columns = new Map(groups.map((group, column) => [group, column]))
  const width = groups.length + (pool ? 1 : 0)
  return (answer) => {
    const indicators = new Array<number>(width).fill(0)
    for (const group of groupsOf(answer, field)) {
      const column = columns.get(group) ?? groups.length
      if (column === width) return undefined
      indicators[column] = 1
    }
    return indicators
  }
}
