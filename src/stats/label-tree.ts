// Conformal sets of label sets, by testing down a tree of them (Tyagi and Guo 2023).
import { ascending, conformalRank, firstTrue, orderStatistic } from './conformal.ts'
import { sum } from './summary.ts'

/** The labels that one item has, as indices in rising order. */
export type Labelset = readonly number[]

/** For each depth from the top, the node that each leaf is under. A shallow leaf is carried down. */
export type Tree = number[][]

/** An item's chance of each leaf, by a classifier that did not see it, and its true leaf or −1. */
export interface Classified {
  chances: readonly number[]
  leaf: number
}

export interface LabelTree {
  nodes: Tree
  /** For each depth, the chances that the calibrating items gave their own nodes, ascending. */
  references: number[][]
}

function hamming(a: Labelset, b: Labelset): number {
  return a.length + b.length - 2 * a.filter((label) => b.includes(label)).length
}

interface Cluster {
  leaves: number[]
  children: Cluster[]
}

/** Joins labelsets bottom-up, by complete linkage. Of pairs that tie, the first is joined. */
export function growTree(labelsets: readonly Labelset[]): Tree {
  let clusters = labelsets.map((_, leaf): Cluster => ({ leaves: [leaf], children: [] }))
  const distance = ([a, b]: Cluster[]): number =>
    Math.max(...a.leaves.flatMap((i) => b.leaves.map((j) => hamming(labelsets[i], labelsets[j]))))
  while (clusters.length > 1) {
    const pairs = clusters.flatMap((a, at) => clusters.slice(at + 1).map((b) => [a, b]))
    const distances = pairs.map(distance)
    const children = pairs[distances.indexOf(Math.min(...distances))]
    const joined = { leaves: children.flatMap(({ leaves }) => leaves), children }
    clusters = clusters.flatMap((each) =>
      each === children[0] ? joined : each === children[1] ? [] : each,
    )
  }
  const tree: Tree = []
  do {
    clusters = clusters.flatMap((each) => (each.children.length > 0 ? each.children : each))
    tree.push(labelsets.map((_, leaf) => clusters.findIndex(({ leaves }) => leaves.includes(leaf))))
  } while (clusters.length < labelsets.length)
  return tree
}

function findNodeChance(nodes: readonly number[], { chances, leaf }: Classified): number {
  return sum(chances.filter((_, other) => nodes[other] === nodes[leaf]))
}

export function calibrateTree(nodes: Tree, items: readonly Classified[]): LabelTree {
  const known = items.filter(({ leaf }) => leaf >= 0)
  const references = nodes.map((depth) => [
    ...ascending(known.map((item) => findNodeChance(depth, item))),
  ])
  return { nodes, references }
}

/**
 * The smallest p-value on the way down to a leaf, and 0 for a labelset that is not in the tree. A
 * node's p-value counts the items whose own node was no more likely, and the new item itself.
 */
export function findPathPValue({ nodes, references }: LabelTree, item: Classified): number {
  if (item.leaf < 0) return 0
  const pValues = references.map((sorted, depth) => {
    const chance = findNodeChance(nodes[depth], item)
    return (1 + firstTrue(0, sorted.length, (at) => sorted[at] > chance)) / (sorted.length + 1)
  })
  return Math.min(...pValues)
}

/** The leaves with no p-value under `cutoff`. A cutoff of alpha over the depth covers at 1 − alpha. */
export function listSurvivors(
  tree: LabelTree,
  chances: readonly number[],
  cutoff: number,
): number[] {
  return [...chances.keys()].filter((leaf) => findPathPValue(tree, { chances, leaf }) >= cutoff)
}

/**
 * The highest cutoff that covers at 1 − alpha, from items that shaped neither the tree nor its
 * references. At 0 nothing can be ruled out, not even the labelsets that the tree lacks.
 */
export function tuneCutoff(tree: LabelTree, items: readonly Classified[], alpha: number): number {
  const sorted = ascending(items.map((item) => findPathPValue(tree, item)))
  const rank = items.length + 1 - conformalRank(items.length, alpha)
  return Math.max(0, orderStatistic(sorted, rank))
}
