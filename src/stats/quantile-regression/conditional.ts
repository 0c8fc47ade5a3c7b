import { type Cutoffs, restoreCutoffs } from './cutoff.ts'
import { pinballProgram, type QuantileProblem, type SolvedProgram } from './program.ts'
import { solveProgram } from './solve.ts'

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
  const state = solveProgram(pinballProgram(problem))
  return { ...restoreCutoffs(state), state }
}
