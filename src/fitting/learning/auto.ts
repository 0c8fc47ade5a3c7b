import { jitter, retention } from '../../core/answer.ts'
import { ascending } from '../../stats/conformal.ts'
import { mean, quantile, standardDeviation } from '../../stats/summary.ts'
import type { LearningTask } from '../combiner.ts'
import type { RankedModel } from './linear.ts'
import { logisticModel, regress } from './logistic.ts'
import { loadMean, type MeanModel, meanModel } from './mean.ts'
import { rank, rankingFor } from './ranking.ts'
import { byAnswer } from './training.ts'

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
