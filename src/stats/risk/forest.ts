import * as z from 'zod'
import { type Random, shuffled } from '../random.ts'
import { sum } from '../summary.ts'

/** A leaf is null. A row goes to `above` when its value in `column` is over `cut`. */
export type Tree = null | { column: number; cut: number; below: Tree; above: Tree }

export const treeSchema: z.ZodType<Tree> = z.lazy(() =>
  z
    .object({
      column: z.int().nonnegative(),
      cut: z.number(),
      below: treeSchema,
      above: treeSchema,
    })
    .nullable(),
)

export interface Point {
  row: readonly number[]
  target: number
}

export interface ForestShape {
  trees: number
  depth: number
  /** The fewest distinct points in a leaf. */
  leafSize: number
}

/** The share of the points, and of the columns, that each tree and each cut may see. */
const SAMPLED = 0.7

interface Cut {
  column: number
  cut: number
  /** The fall in squared error, up to a term that all cuts of these points share. */
  gain: number
}

function bestCutOn(column: number, points: readonly Point[], leafSize: number): Cut | undefined {
  const sorted = points.toSorted((a, b) => a.row[column] - b.row[column])
  const [n, total] = [sorted.length, sum(sorted.map(({ target }) => target))]
  let best: Cut | undefined
  let under = 0
  for (let i = 1; i <= n - leafSize; i++) {
    under += sorted[i - 1].target
    const [last, next] = [sorted[i - 1].row[column], sorted[i].row[column]]
    if (i < leafSize || last === next) continue
    const gain = under ** 2 / i + (total - under) ** 2 / (n - i)
    if (!best || gain > best.gain) best = { column, cut: (last + next) / 2, gain }
  }
  return best
}

function sample<Item>(items: readonly Item[], random: Random): Item[] {
  return shuffled(items, random).slice(0, Math.ceil(SAMPLED * items.length))
}

function grow(points: readonly Point[], depth: number, leafSize: number, random: Random): Tree {
  if (depth === 0 || points.length < 2 * leafSize) return null
  const cuts = sample([...points[0].row.keys()], random).flatMap(
    (column) => bestCutOn(column, points, leafSize) ?? [],
  )
  if (cuts.length === 0) return null
  const { column, cut } = cuts.reduce((best, each) => (each.gain > best.gain ? each : best))
  const side = (isAbove: boolean): Tree => {
    const part = points.filter(({ row }) => row[column] > cut === isAbove)
    return grow(part, depth - 1, leafSize, random)
  }
  return { column, cut, below: side(false), above: side(true) }
}

/** Regression trees, each on its own sample. Only their partitions are kept, not their values. */
export function growForest(points: readonly Point[], shape: ForestShape, random: Random): Tree[] {
  const leafSize = Math.max(1, Math.ceil(SAMPLED * shape.leafSize))
  return Array.from({ length: shape.trees }, () =>
    grow(sample(points, random), shape.depth, leafSize, random),
  ).filter((tree) => tree !== null)
}

/** One number for each leaf of the tree: 1 for the row's own, and 0 for the others. */
export function leafIndicators(tree: Tree, row: readonly number[], isReached = true): number[] {
  if (tree === null) return [Number(isReached)]
  const isAbove = row[tree.column] > tree.cut
  return [
    ...leafIndicators(tree.below, row, isReached && !isAbove),
    ...leafIndicators(tree.above, row, isReached && isAbove),
  ]
}
