import type { Observed } from '../core/answer.ts'
import type { Criterion } from '../core/criterion.ts'
import type { FitOptions } from '../core/options.ts'
import type { Random } from '../stats/random.ts'

export interface ScorerSignals {
  /** The key of this scorer's rows in an answer's `signals`. */
  name: string
  signals: readonly string[]
}

/** What a combiner learns from. No example here is used to calibrate. */
export interface LearningTask {
  /** Every claim has a `label`, and every answer has the signals of all `scorers`. */
  training: readonly Observed[]
  scorers: readonly ScorerSignals[]
  options: FitOptions
  criterion: Criterion
  random: Random
  report(done: number, total: number): void
}

/**
 * One score for each claim from index `from` on. In a streaming calibration, a claim's score
 * depends on no later claim and not on `response`.
 */
export type ScoreClaims = (answer: Observed, from?: number) => number[]
