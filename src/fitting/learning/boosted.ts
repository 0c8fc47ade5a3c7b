import { type Observed, rate } from '../../core/answer.ts'
import { splitByCluster } from '../../core/clusters.ts'
import type { Criterion } from '../../core/loss.ts'
import type { RankedModel } from '../../core/score/model.ts'
import { type Ranking, rank } from '../../core/score/ranking.ts'
import { TooFewExamplesError } from '../../errors.ts'
import { planDesign } from '../../methods/design/design.ts'
import { createAdam } from '../../stats/learning/adam.ts'
import { keepInRanges, sigmoid } from '../../stats/learning/logistic.ts'
import { type Matrix, multiply, multiplyTransposed } from '../../stats/learning/matrix.ts'
import { fitQuantileRegression } from '../../stats/quantile-regression/regression.ts'
import { findRanges, regress } from './logistic.ts'
import { byAnswer, type LearningTask, linearOf, type TrainingTable } from './training.ts'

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

const LEARNING_RATE = 0.001
/** In log-odds: the width of the soft step that stands in for keeping a claim. */
const TEMPERATURE = 0.3

/** The fewer the examples, the sooner further steps only fit their noise. */
function stepsFor(examples: number): number {
  return Math.min(Math.max(Math.round(examples / 5), 50), 400)
}

function rankingOf({ options }: LearningTask): Ranking {
  if (options.rule === 'product') return { by: 'product' }
  return { by: options.streaming ? 'truth' : 'share' }
}

/** The training answers that a threshold can follow, each with its row of the method's design. */
function membersOf(task: LearningTask, table: TrainingTable, logits: Float64Array): Member[] {
  const { options } = task
  const ranking = rankingOf(task)
  const rated = byAnswer(table, logits).map((own, index) =>
    rate(table.answers[index], rank(own, ranking), options.seed),
  )
  const members = new Map(
    rated.map((answer, index): [unknown, Member] => {
      const { claims, cluster } = answer
      const offset = ranking.by === 'share' ? -Math.log(claims.length) : 0
      return [answer, { claims, cluster, firstRow: table.starts[index], offset, design: [1] }]
    }),
  )
  try {
    const { answers, rows } = planDesign(rated, options)
    return answers.flatMap((answer, index) => {
      const member = members.get(answer)
      return member ? { ...member, design: rows[index] } : []
    })
  } catch (error) {
    if (error instanceof TooFewExamplesError) return [...members.values()]
    throw error
  }
}

/**
 * Conditional boosting (Cherian, Gibbs and Candès 2024, section 3.3), from the logistic model on.
 * Each step calibrates on a random half of the training answers, and climbs the other's retention.
 */
export function boostedModel(task: LearningTask): RankedModel {
  const { options, criterion, random, report } = task
  const { table, coefficients, usesGroups } = regress(task)
  const { features } = table
  const members = membersOf(task, table, multiply(features, coefficients))
  const problem = { features, criterion, alpha: options.alpha, temperature: TEMPERATURE }
  const descend = createAdam(coefficients, LEARNING_RATE)
  const learnable = features.columns - (usesGroups ? 0 : table.groups.length)
  const ranges = findRanges(table)
  const steps = stepsFor(members.length)
  for (let step = 1; step <= steps; step++) {
    const [calibrating, tested] = splitByCluster(members, members.length / 2, random)
    if (calibrating.length === 0 || tested.length === 0) break
    const { gradient } = smoothRetention(problem, coefficients, calibrating, tested)
    descend(gradient.map((slope, column) => (column < learnable ? -slope : 0)))
    keepInRanges(coefficients, ranges)
    report(step, steps)
  }
  return {
    kind: 'boosted',
    linear: linearOf(table, coefficients, usesGroups),
    ranking: rankingOf(task),
  }
}
