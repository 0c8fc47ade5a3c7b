import { z } from 'zod'
import type { Rated } from '../../core/answer.ts'
import type { Loss } from '../../core/loss.ts'
import type { FitTask } from '../../core/method.ts'
import { TooFewExamplesError } from '../../errors.ts'
import { growForest, leafIndicators, treeSchema } from '../../stats/risk/forest.ts'
import { descendingSteps } from '../../stats/risk/staircase.ts'
import { builtInFeatures, parseFeature } from '../design/features.ts'
import { floorUnder } from '../design/floor.ts'
import { setAside } from '../set-aside.ts'

export const forestSchema = z.object({ features: z.array(z.string()), trees: z.array(treeSchema) })

export type Forest = z.output<typeof forestSchema>

const TREES = 3
const DEPTH = 3
/** Each leaf costs one example's worth of risk, so it should hold several times 1 / alpha. */
const LEAF_MULTIPLE = 6
const SMALLEST_LEAF = 10
/** The share of the examples set aside, when there are too few others to learn groups from. */
const SET_ASIDE = 0.3

function rowsBy(features: readonly string[]): (answer: Rated) => number[] {
  const parsed = features.map(parseFeature)
  return (answer) => parsed.map(({ of }) => of(answer) ?? 0)
}

/** The built-in features, and the input's own where every answer has a number for them. */
function featuresOf(answers: readonly Rated[]): string[] {
  const own = Object.keys(answers[0].features ?? {}).filter((name) =>
    answers.every(({ features }) => typeof features?.[name] === 'number' && !name.includes('^')),
  )
  return [...builtInFeatures, ...own.map((name) => `features.${name}`)]
}

/** The lowest threshold at which the answer's own loss is at most alpha. */
function ownThreshold(answer: Rated, loss: Loss, alpha: number): number {
  let height = 0
  for (const { at, rise } of descendingSteps([loss.of(answer)])) {
    height += rise
    if (height > alpha) return at
  }
  return -Infinity
}

/**
 * Groups answers by how high a threshold they need. Poor groups cost retention and never validity,
 * so judge labels may teach them. It gives back the answers that are left to calibrate.
 */
export function learnGroups(task: FitTask, loss: Loss): { forest: Forest; answers: Rated[] } {
  const { options, random } = task
  const { learning, answers } = setAside(task, SET_ASIDE)
  const calibratingLeaf = Math.ceil(LEAF_MULTIPLE / options.alpha)
  if (answers.length < 2 * calibratingLeaf) {
    const needed = Math.ceil((2 * calibratingLeaf) / (1 - SET_ASIDE)) + 1
    throw new TooFewExamplesError(
      `Too few examples: learning groups for alpha ${options.alpha} takes about ${needed}, and ` +
        `there are ${task.answers.length}. Label more, or leave out --learn-groups.`,
      needed,
      task.answers.length,
    )
  }
  const features = featuresOf(learning)
  const [rowOf, floor] = [rowsBy(features), floorUnder(learning)]
  const points = learning.map((answer) => ({
    row: rowOf(answer),
    target: Math.max(floor, ownThreshold(answer, loss, options.alpha)),
  }))
  const leafSize = Math.max(SMALLEST_LEAF, (calibratingLeaf * learning.length) / answers.length)
  const trees = growForest(points, { trees: TREES, depth: DEPTH, leafSize }, random)
  return { forest: { features, trees }, answers }
}

/** An answer's columns: one for each leaf of each tree. */
export function loadGroups({ features, trees }: Forest): (answer: Rated) => number[] {
  const rowOf = rowsBy(features)
  return (answer) => {
    const row = rowOf(answer)
    return trees.flatMap((tree) => leafIndicators(tree, row))
  }
}
