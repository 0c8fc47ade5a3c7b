import { type Cutoffs, cutoffsOf } from './cutoff.ts'
import { pinballProgram, type QuantileProblem, type SolvedProgram } from './program.ts'
import { arrange } from './rows.ts'
import { optimise, writeSolved } from './solve.ts'

export interface ConditionalFit extends Cutoffs {
  /** Plain JSON, from which `restoreCutoffs` gives the same cutoffs without a fit. */
  state: SolvedProgram
}

/**
 * Conditional conformal cutoffs (Gibbs, Cherian and Candès, "Conformal prediction with conditional
 * guarantees"). For a new point exchangeable with the rows, at level α, draw u uniformly from
 * [−α, 1 − α] or take u = 1 − α. Then P(score ≤ cutoff) ≥ 1 − α under every reweighting by a
 * non-negative combination of the features, with equality if u is drawn and scores do not tie.
 */
export function fitConditional(problem: QuantileProblem): ConditionalFit {
  const program = pinballProgram(problem)
  const rows = arrange(program)
  const state = writeSolved(program, optimise(rows))
  return { ...cutoffsOf(rows, state), state }
}
