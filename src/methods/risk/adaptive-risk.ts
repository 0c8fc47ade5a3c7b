import { z } from 'zod'
import type { Rated } from '../../core/answer.ts'
import { groupBy } from '../../core/clusters.ts'
import type { Terms } from '../../core/guarantee.ts'
import type { Loss } from '../../core/loss.ts'
import type { FitTask, Fitted, Ruling } from '../../core/method.ts'
import { restoreCutoffs } from '../../stats/quantile-regression/cutoff.ts'
import { type Program, solvedProgramSchema } from '../../stats/quantile-regression/program.ts'
import { solveProgram } from '../../stats/quantile-regression/solve.ts'
import { heightAt, type Staircase } from '../../stats/risk/staircase.ts'
import { sum } from '../../stats/summary.ts'
import { designSchema, loadDesign, planDesign } from '../design/design.ts'
import { floorUnder } from '../design/floor.ts'
import { extentOf, pooledTerms, scopeOf, UNLIKE_EXAMPLES } from '../design/wording.ts'
import { type Forest, forestSchema, learnGroups, loadGroups } from './learned-groups.ts'
import { riskTerms } from './terms.ts'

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

export function fitAdaptiveRisk(task: FitTask, loss: Loss): Fitted<AdaptiveRisk> {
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
      scope: scopeOf(design),
      statement: [`${loss.promise(alpha)}.`, extentOf(design), ...learned].join(' '),
    },
    units: answers.length,
    notes,
  }
}

export function loadAdaptiveRisk(
  { design, forest, alpha, program }: AdaptiveRisk,
  terms: Terms,
): (answer: Rated) => Ruling {
  const [place, leavesOf] = [loadDesign(design), loadGroups(forest)]
  const { cutoff } = restoreCutoffs(program)
  return (answer) => {
    const placed = place(answer)
    if ('reason' in placed) return { threshold: Infinity, reason: placed.reason }
    // The answer itself counts as the worst case, a loss of 1.
    const threshold = cutoff([...placed.row, ...leavesOf(answer)], 1 - alpha)
    if (!Number.isFinite(threshold)) return { threshold: Infinity, reason: UNLIKE_EXAMPLES }
    return { threshold, ...(placed.pooled && { terms: pooledTerms(terms) }) }
  }
}
