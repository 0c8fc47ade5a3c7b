import * as z from 'zod'
import type { Rated } from '../../core/answer.ts'
import { groupBy } from '../../core/clusters.ts'
import { type Loss, lossOf, lossOptions } from '../../core/loss.ts'
import type { FitTask, Fitted, Method, Ruling } from '../../core/method.ts'
import type { Options } from '../../core/options.ts'
import { writeThreshold } from '../../core/threshold.ts'
import { InputError, TooFewExamplesError } from '../../errors.ts'
import { fewestForQuantile } from '../../stats/conformal.ts'
import { restoreCutoffs } from '../../stats/quantile-regression/cutoff.ts'
import { type Program, solvedProgramSchema } from '../../stats/quantile-regression/program.ts'
import { solveProgram } from '../../stats/quantile-regression/solve.ts'
import { growForest, leafIndicators, treeSchema } from '../../stats/risk/forest.ts'
import { descendingSteps, heightAt, type Staircase } from '../../stats/risk/staircase.ts'
import { expectedRiskThreshold } from '../../stats/risk/thresholds.ts'
import { sum } from '../../stats/summary.ts'
import {
  checkDesign,
  designOptions,
  designSchema,
  designTerms,
  floorUnder,
  loadDesign,
  planDesign,
  ruleOn,
  UNLIKE_EXAMPLES,
} from '../design/design.ts'
import { builtInFeatures, parseFeature } from '../design/features.ts'
import { fixedThreshold } from '../fixed-threshold.ts'
import { setAside } from '../set-aside.ts'
import { requireMonotone, riskTerms } from './terms.ts'

const crcOptions = {
  ...lossOptions,
  ...designOptions,
  /** Learn which answers need a higher threshold, on examples set aside. */
  learnGroups: z.boolean().optional().describe('crc: learn the groups, on examples set aside'),
}
type CrcOptions = Options<typeof crcOptions>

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
export function learnGroups(
  task: FitTask<CrcOptions>,
  loss: Loss,
): { forest: Forest; answers: Rated[] } {
  const { options, random } = task
  const { learning, answers } = setAside(task, SET_ASIDE)
  const calibratingLeaf = Math.ceil(LEAF_MULTIPLE / options.alpha)
  if (answers.length < 2 * calibratingLeaf) {
    const needed = Math.ceil((2 * calibratingLeaf) / (1 - SET_ASIDE)) + 1
    throw new TooFewExamplesError(
      (option) =>
        `Too few examples: learning groups for alpha ${options.alpha} takes about ${needed}, and ` +
        `there are ${task.answers.length}. Label more, or leave out ${option('learnGroups')}.`,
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

// Automatically adaptive conformal risk control (Blot, Angelopoulos, Jordan and Brunel 2025): the
// conditional method's linear program, with one weighted row for each step of each answer's loss.

export const adaptiveRiskSchema = z.object({
  design: designSchema,
  forest: forestSchema,
  alpha: z.number(),
  program: solvedProgramSchema,
})

type AdaptiveRisk = z.output<typeof adaptiveRiskSchema>

const NO_FOREST: Forest = { features: [], trees: [] }
const LEARNED = 'It holds within each of the groups that were learned from other examples, too.'

/** Each loss is topped up to 1 at the floor, so that keeping everything is a feasible answer. */
export function riskProgram(
  rows: readonly number[][],
  losses: readonly Staircase[],
  alpha: number,
  floor: number,
): Program {
  const steps = losses.flatMap((loss, index) =>
    [...loss.filter(({ at }) => at > floor), { at: floor, rise: 1 - heightAt(loss, floor) }]
      .filter(({ rise }) => rise > 1e-12)
      .map((step) => ({ ...step, row: rows[index] })),
  )
  const alike = [...groupBy(steps, ({ at, row }) => `${at} ${row}`).values()]
  return {
    features: alike.map(([{ row }]) => row),
    scores: alike.map(([{ at }]) => at),
    lower: 0,
    upper: alike.map((each) => sum(each.map(({ rise }) => rise))),
    rhs: rows[0].map((_, column) => alpha * sum(rows.map((row) => row[column]))),
  }
}

export function fitAdaptiveRisk(task: FitTask<CrcOptions>, loss: Loss): Fitted<AdaptiveRisk> {
  const { options } = task
  const { alpha } = options
  const { forest, answers: left } = options.learnGroups
    ? learnGroups(task, loss)
    : { forest: NO_FOREST, answers: task.answers }
  const { design, answers, rows, notes } = planDesign(left, options)
  const leavesOf = loadGroups(forest)
  const fullRows = rows.map((row, index) => [...row, ...leavesOf(answers[index])])
  const program = riskProgram(fullRows, answers.map(loss.of), alpha, floorUnder(answers))
  const learned = forest.trees.length > 0 ? [LEARNED] : []
  return {
    rule: { design, forest, alpha, program: solveProgram(program) },
    terms: {
      ...riskTerms('crc', loss, options, { risk: alpha }),
      ...designTerms(design),
      remarks: learned,
    },
    units: answers.length,
    notes,
  }
}

export function loadAdaptiveRisk({
  design,
  forest,
  alpha,
  program,
}: AdaptiveRisk): (answer: Rated) => Ruling {
  const [place, leavesOf] = [loadDesign(design), loadGroups(forest)]
  const { cutoff } = restoreCutoffs(program)
  return (answer) => {
    const placed = place(answer)
    if ('reason' in placed) return { threshold: Infinity, reason: placed.reason }
    const leaves = leavesOf(answer)
    return ruleOn(placed, (row) => {
      // The answer itself counts as the worst case, a loss of 1.
      const threshold = cutoff([...row, ...leaves], 1 - alpha)
      return Number.isFinite(threshold)
        ? { threshold }
        : { threshold: Infinity, reason: UNLIKE_EXAMPLES }
    })
  }
}

const rule = z.union([fixedThreshold.rule, adaptiveRiskSchema])

/**
 * Conformal risk control (Angelopoulos, Bates, Fisch, Lei and Schuster 2024): a new answer's
 * expected loss is at most alpha, within every group if there are any. Void if traffic is not
 * exchangeable with the examples.
 */
export const crc: Method<'crc', typeof crcOptions, z.output<typeof rule>> = {
  name: 'crc',
  summary: 'the average loss is at most alpha; with groups or features, within every group',
  options: crcOptions,
  rule,

  needs(options) {
    requireMonotone('crc', options)
    checkDesign(options)
    if (options.learnGroups && options.streaming) {
      throw new InputError(
        (option) =>
          `Learned groups depend on the whole answer, so they cannot be used with ${option('streaming')}. ` +
          `Leave one of them out, or name your own ${option('groups')}.`,
      )
    }
    return fewestForQuantile(options.alpha)
  },

  fit(task) {
    const { answers, criterion, options } = task
    const loss = lossOf(options, criterion)
    if (options.groups || options.features || options.learnGroups) {
      return fitAdaptiveRisk(task, loss)
    }
    const threshold = expectedRiskThreshold(answers.map(loss.of), options.alpha)
    return {
      rule: { threshold: writeThreshold(threshold) },
      terms: riskTerms('crc', loss, options, { risk: options.alpha }),
    }
  },

  load: (stored) =>
    'threshold' in stored ? fixedThreshold.load(stored) : loadAdaptiveRisk(stored),
}
