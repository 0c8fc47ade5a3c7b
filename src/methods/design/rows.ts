import type { Rated } from '../../core/answer.ts'
import type { Design } from './design.ts'
import { parseFeature } from './features.ts'
import { groupsOf, loadGrouping } from './groups.ts'
import { lacksFeature, lacksGroup } from './wording.ts'

/** An answer's row, and whether it rests on a pool of small groups. Or why it has none. */
export type Placement = { row: number[]; pooled: boolean } | { reason: string }

/** The rows of the examples. Traffic goes through `loadDesign`. */
export function loadRows(design: Design): (answer: Rated) => Placement {
  const groupings = design.groupings.map((each) => ({ ...each, of: loadGrouping(each) }))
  const features = design.features.map(({ name, mayLack }) => ({ ...parseFeature(name), mayLack }))
  return (answer) => {
    const row = [1]
    let pooled = false
    for (const { field, pool, of } of groupings) {
      const indicators = of(answer)
      if (!indicators) return { reason: lacksGroup(field, groupsOf(answer, field)) }
      row.push(...indicators)
      pooled ||= pool !== undefined && indicators.at(-1) === 1
    }
    for (const { name, mayLack, of } of features) {
      const value = of(answer)
      if (value === undefined && !mayLack) return { reason: lacksFeature(name) }
      row.push(value ?? 0)
      if (mayLack) row.push(Number(value === undefined))
    }
    return { row, pooled }
  }
}

/** Places an answer in traffic. One that gets a `reason` must be withheld. */
export function loadDesign(design: Design): (answer: Rated) => Placement {
  const rowOf = loadRows(design)
  return (answer) => {
    for (const { field, pool } of design.groupings) {
      if (!pool) continue
      const groups = groupsOf(answer, field)
      if (groups.some((group) => pool.withheld.includes(group))) {
        return { reason: lacksGroup(field, groups) }
      }
    }
    return rowOf(answer)
  }
}
