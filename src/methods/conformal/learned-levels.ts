import { z } from 'zod'
import type { Rated } from '../../core/answer.ts'
import { ascending, safeCeil } from '../../stats/conformal.ts'
import { sigmoid } from '../../stats/learning/logistic.ts'
import { type Matrix, matrixOf, multiply } from '../../stats/learning/matrix.ts'
import { type Scaling, standardise } from '../../stats/learning/scaling.ts'
import { mean, standardDeviation } from '../../stats/summary.ts'

/** The levels issued are this far apart. */
export const STEP = 0.05

const numbers = z.array(z.number())

/** Predicts the alpha that an answer needs, and rounds it to one of those that are issued. */
export const learnedLevelsSchema = z.object({
  retain: z.number(),
  streaming: z.boolean(),
  scaling: z.object({ centres: numbers, scales: numbers }),
  /** Coefficients of the alpha at which the answer keeps its share. */
  needed: numbers,
  /** Coefficients of the log-odds that the answer fails with no filter. */
  unfiltered: numbers,
  /** A prediction falls in the first bin that reaches up to it, or else the last. */
  bins: z.array(z.object({ upTo: z.number(), alpha: z.number() })).min(1),
  /** All that the bins issue, ascending. */
  alphas: numbers.min(1),
})

export type LearnedLevels = z.output<typeof learnedLevelsSchema>

/** An answer with its row of the design. */
export interface Placed {
  answer: Rated
  row: number[]
}

export function reaches(kept: number, retain: number): boolean {
  return kept >= retain - 1e-9
}

/** What the level is predicted from. A stream knows only its first score. */
export function predictorsOf(
  { answer: { scores }, row }: Placed,
  { retain, streaming }: Pick<LearnedLevels, 'retain' | 'streaming'>,
): number[] {
  if (streaming) return [...row, scores[0] ?? 0]
  // The answer keeps its share exactly when the threshold is under this score.
  const critical = ascending(scores)[scores.length - safeCeil(retain * scores.length)] ?? 0
  return [...row, critical, mean(scores), standardDeviation(scores), Math.log1p(scores.length)]
}

/** Standardised, with wild values cut, and with the design's constant restored. */
export function scaled(predictors: readonly number[][], scaling: Scaling): Matrix {
  const matrix = standardise(matrixOf(predictors), scaling)
  for (let row = 0; row < matrix.rows; row++) matrix.values[row * matrix.columns] = 1
  return matrix
}

/**
 * An alpha above the risk with no filter would keep no more claims, and would understate how often
 * such answers succeed. So that risk, to the nearest step, is the most that is issued.
 */
export function predictAlphas(
  predictors: Matrix,
  { needed, unfiltered }: Pick<LearnedLevels, 'needed' | 'unfiltered'>,
): Float64Array {
  const logOdds = multiply(predictors, unfiltered)
  return multiply(predictors, needed).map((alpha, row) =>
    Math.min(alpha, sigmoid(logOdds[row]) - STEP / 2),
  )
}

export function isWithin(alpha: number, upTo: number): boolean {
  return alpha <= upTo + 1e-9
}

export function learnedAlpha(placed: Placed, levels: LearnedLevels): number {
  const { bins, scaling } = levels
  const [predicted] = predictAlphas(scaled([predictorsOf(placed, levels)], scaling), levels)
  return (bins.find(({ upTo }) => isWithin(predicted, upTo)) ?? bins[bins.length - 1]).alpha
}
