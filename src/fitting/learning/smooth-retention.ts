import type { Observed } from '../../core/answer.ts'
import type { Criterion } from '../../core/loss.ts'
import { sigmoid } from '../../stats/learning/logistic.ts'
import { type Matrix, multiply, multiplyTransposed } from '../../stats/learning/matrix.ts'
import { fitQuantileRegression } from '../../stats/quantile-regression/regression.ts'

/** A training answer. Its claims' scores are the features from `firstRow` on, weighted, plus `offset`. */
export interface Member extends Pick<Observed, 'claims' | 'cluster'> {
  firstRow: number
  offset: number
  /** What its threshold is a linear function of. */
  design: number[]
}

export interface BoostingProblem {
  features: Matrix
  criterion: Criterion
  alpha: number
  temperature: number
}

/**
 * The retention of `tested` at the thresholds fitted on `calibrating`, with a sigmoid in place of
 * the step, and its exact gradient. The weights move the scores, and through them the thresholds.
 */
export function smoothRetention(
  { features, criterion, alpha, temperature }: BoostingProblem,
  weights: Float64Array,
  calibrating: readonly Member[],
  tested: readonly Member[],
): { value: number; gradient: Float64Array } {
  const logits = multiply(features, weights)
  const scoresOf = ({ claims, firstRow, offset }: Member): number[] =>
    claims.map((_, index) => logits[firstRow + index] + offset)
  const scores = calibrating.map(scoresOf)
  const conformities = calibrating.map(({ claims }, index) =>
    criterion.conformity({ claims, scores: scores[index] }),
  )
  const lowest = scores.reduce((least, own) => own.reduce((a, b) => Math.min(a, b), least), 0)
  // A whole number, so that a small change of the weights leaves it where it is.
  const floor = Math.floor(lowest) - 1
  const regression = fitQuantileRegression({
    features: calibrating.map(({ design }) => design),
    scores: conformities.map((conformity) => Math.max(conformity, floor)),
    alphas: alpha,
  })

  let value = 0
  const byScore = new Float64Array(logits.length)
  const byThreshold = tested[0].design.map(() => 0)
  for (const member of tested) {
    const threshold = regression.predict(member.design)
    const share = 1 / (member.claims.length * tested.length)
    for (const [index, score] of scoresOf(member).entries()) {
      const kept = sigmoid((score - threshold) / temperature)
      const slope = (share * kept * (1 - kept)) / temperature
      value += share * kept
      byScore[member.firstRow + index] += slope
      for (let column = 0; column < byThreshold.length; column++) {
        byThreshold[column] -= slope * member.design[column]
      }
    }
  }
  // Each threshold rests on a few calibrating answers, and in each on the claim that would fail it.
  for (const [slot, slope] of regression.gradient(byThreshold).entries()) {
    const answer = regression.basis[slot]
    const claim = scores[answer].indexOf(conformities[answer])
    if (claim >= 0) byScore[calibrating[answer].firstRow + claim] += slope
  }
  return { value, gradient: multiplyTransposed(features, byScore) }
}
