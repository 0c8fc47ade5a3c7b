import { rate } from '../../core/answer.ts'
import { splitByCluster } from '../../core/clusters.ts'
import type { RankedModel } from '../../core/score/model.ts'
import { type Ranking, rank } from '../../core/score/ranking.ts'
import { TooFewExamplesError } from '../../errors.ts'
import { planDesign } from '../../methods/design/design.ts'
import { createAdam } from '../../stats/learning/adam.ts'
import { multiply } from '../../stats/learning/matrix.ts'
import { regress } from './logistic.ts'
import { type Member, smoothRetention } from './smooth-retention.ts'
import type { LearningTask } from './training.ts'
import { byAnswer, linearOf, type TrainingTable } from './training.ts'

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
  const steps = stepsFor(members.length)
  for (let step = 1; step <= steps; step++) {
    const [calibrating, tested] = splitByCluster(members, members.length / 2, random)
    if (calibrating.length === 0 || tested.length === 0) break
    const { gradient } = smoothRetention(problem, coefficients, calibrating, tested)
    descend(gradient.map((slope, column) => (column < learnable ? -slope : 0)))
    report(step, steps)
  }
  return {
    kind: 'boosted',
    linear: linearOf(table, coefficients, usesGroups),
    ranking: rankingOf(task),
  }
}
