import { jitter, retention } from '../../core/answer.ts'
import type { Combiner } from '../../core/score/combiner.ts'
import {
  loadMean,
  type MeanModel,
  type RankedModel,
  type ScoreModel,
} from '../../core/score/model.ts'
import { rank } from '../../core/score/ranking.ts'
import { ascending, safeCeil } from '../../stats/conformal.ts'
import { matrixOf } from '../../stats/learning/matrix.ts'
import { mean, quantile, standardDeviation } from '../../stats/summary.ts'
import { checkCombiner, type FitOptions } from '../settings.ts'
import { boostedModel } from './boosted.ts'
import { boundedModel } from './bounded.ts'
import { addCeiling } from './ceiling.ts'
import { logisticModel, rankingFor, regress } from './logistic.ts'
import { byAnswer, type LearningTask } from './training.ts'

/** More examples than this teach a few dozen weights nothing further, and only cost time. */
const MOST_TRAINING = 4000
const FEWEST_TRAINING = 10
/** With fewer to learn from, `auto` would lose more by setting them aside than it gained. */
const FEWEST_WORTHWHILE = 40

/** The first count from `least` on at which the rank (n + 1)(1 − alpha) is not rounded up by much. */
function withoutRounding(least: number, alpha: number): number {
  return safeCeil(safeCeil((least + 1) * alpha) / alpha) - 1
}

/** How many of the `found` examples to learn from, when calibrating takes at least `needed`. */
export function trainingSize(
  found: number,
  needed: number,
  { combine, alpha }: FitOptions,
): number {
  if (combine === 'mean') return 0
  const half = Math.max(Math.floor(found / 2), found - MOST_TRAINING)
  if (combine === 'auto') {
    const spare = found - withoutRounding(Math.max(half, 2 * needed), alpha)
    return spare >= FEWEST_WORTHWHILE ? spare : 0
  }
  return Math.max(found - withoutRounding(Math.max(half, needed), alpha), FEWEST_TRAINING)
}

export function meanModel({ scorers, options }: LearningTask): MeanModel {
  return {
    kind: 'mean',
    scorers: scorers.map(({ name }) => name),
    ...(options.rule === 'product' && { product: true }),
  }
}

const FEWEST_FALSE_CLAIMS = 5
/** Multiples of alpha. One threshold alone would rest on a single example. */
const NEARBY = [0.5, 0.75, 1, 1.25, 1.5, 2]
/** A threshold's own noise is not in the standard error, so the margin is wide. */
const STANDARD_ERRORS = 3

/** The share of each training answer that such scores keep, at levels near the one asked for. */
function retentions({ training, criterion, options }: LearningTask, scores: number[][]): number[] {
  const answers = training.map(({ claims, hash }, index) => ({
    claims,
    scores: jitter(scores[index], hash, options.seed),
  }))
  const conformities = ascending(answers.map(criterion.conformity))
  const thresholds = NEARBY.map((multiple) => quantile(conformities, 1 - multiple * options.alpha))
  return answers.map((answer) => mean(thresholds.map((threshold) => retention(answer, threshold))))
}

/** The logistic model, unless the plain mean clearly keeps more of the training answers. */
export function chooseModel(task: LearningTask): MeanModel | RankedModel {
  const plain = meanModel(task)
  const falseClaims = task.training.flatMap(({ claims }) => claims.filter(({ label }) => !label))
  if (falseClaims.length < FEWEST_FALSE_CLAIMS) return plain

  const regression = regress(task)
  const ranking = rankingFor(task.options)
  const heldOut = byAnswer(regression.table, regression.heldOut)
  const learned = retentions(
    task,
    heldOut.map((logits) => rank(logits, ranking)),
  )
  const scorePlainly = loadMean(plain)
  const unlearned = retentions(
    task,
    task.training.map((answer) => scorePlainly(answer)),
  )
  const losses = unlearned.map((share, index) => share - learned[index])
  const margin = (STANDARD_ERRORS * standardDeviation(losses)) / Math.sqrt(losses.length)
  return mean(losses) > margin ? plain : logisticModel(task, regression)
}

const LEARNERS: Record<FitOptions['combine'], (task: LearningTask) => ScoreModel> = {
  auto: chooseModel,
  mean: meanModel,
  logistic: logisticModel,
  boosted: boostedModel,
  bounded: boundedModel,
}

/** The logistic score, with the correction that a combiner of the catalogue learns for it. */
function correctedModel(task: LearningTask, { name, learn }: Combiner): RankedModel {
  const regression = regress(task)
  const { features, labels, scaling, starts } = regression.table
  const rows = Array.from({ length: features.rows }, (_, row) => {
    const start = row * features.columns
    return features.values.subarray(start, start + scaling.centres.length)
  })
  const model = learn({
    features: matrixOf(rows),
    labels: Array.from(labels),
    logits: Array.from(regression.heldOut),
    starts: starts.slice(0, -1),
    random: task.random,
  })
  return {
    ...addCeiling(logisticModel(task, regression), task.training),
    correction: { name, model },
  }
}

export function learnScore(task: LearningTask, combiners: readonly Combiner[] = []): ScoreModel {
  checkCombiner(task.options)
  const hasClaims = task.training.some(({ claims }) => claims.length > 0)
  const combiner = combiners.find(({ name }) => name === task.options.combine)
  if (hasClaims && combiner) return correctedModel(task, combiner)
  const model = hasClaims ? LEARNERS[task.options.combine](task) : meanModel(task)
  return model.kind === 'mean' ? model : addCeiling(model, task.training)
}

/** What the person who fits should know about the score. */
export function notesOnScore(model: ScoreModel): string[] {
  if (model.kind === 'mean' || model.linear.groups.length === 0) return []
  return [
    'The learned score uses each answer\'s "group", so send it with every answer. One without it is ' +
      'scored as the least reliable group would be, and loses more claims.',
  ]
}
