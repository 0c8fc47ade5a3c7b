import { z } from 'zod'
import type { FitOptions } from '../../core/options.ts'
import { InputError } from '../../errors.ts'
import type { LearningTask, ScoreClaims } from '../combiner.ts'
import { chooseModel } from './auto.ts'
import { boostedModel } from './boosted.ts'
import { boundedModel, boundedSchema, loadBounded } from './bounded.ts'
import { loadRanked, rankedSchema } from './linear.ts'
import { logisticModel } from './logistic.ts'
import { loadMean, meanModel, meanSchema } from './mean.ts'

export { trainingSize } from './allocation.ts'

export const scoreModelSchema = z.discriminatedUnion('kind', [
  meanSchema,
  rankedSchema,
  boundedSchema,
])

export type ScoreModel = z.output<typeof scoreModelSchema>

const LEARNERS: Record<FitOptions['combine'], (task: LearningTask) => ScoreModel> = {
  auto: chooseModel,
  mean: meanModel,
  logistic: logisticModel,
  boosted: boostedModel,
  bounded: boundedModel,
}

/** Refuses options that cannot work together. It needs no example, so it can run before scoring. */
export function checkCombiner({ combine, rule, streaming, maxCorrection }: FitOptions): void {
  if (rule === 'product' && streaming) {
    throw new InputError(
      '--rule product sorts all the claims of an answer, so it cannot be streamed. Leave out ' +
        '--rule product or --streaming.',
    )
  }
  if (maxCorrection !== undefined && combine !== 'bounded') {
    throw new InputError('--max-correction is for --combine bounded. Add that, or leave it out.')
  }
}

export function learnScore(task: LearningTask): ScoreModel {
  checkCombiner(task.options)
  const hasClaims = task.training.some(({ claims }) => claims.length > 0)
  return hasClaims ? LEARNERS[task.options.combine](task) : meanModel(task)
}

export function loadScore(model: ScoreModel): ScoreClaims {
  switch (model.kind) {
    case 'mean':
      return loadMean(model)
    case 'logistic':
    case 'boosted':
      return loadRanked(model)
    case 'bounded':
      return loadBounded(model)
  }
}

/** What the person who fits should know about the score. */
export function notesOnScore(model: ScoreModel): string[] {
  if (model.kind === 'mean' || model.linear.groups.length === 0) return []
  return [
    'The learned score uses each answer\'s "group", so send it with every answer. One without it is ' +
      'scored as the least reliable group would be, and loses more claims.',
  ]
}
