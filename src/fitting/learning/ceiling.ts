import type { Observed } from '../../core/answer.ts'
import { createFeatures } from '../../core/score/features.ts'
import {
  type BoundedModel,
  createOwnEvidence,
  loadScore,
  type RankedModel,
} from '../../core/score/model.ts'
import { rankCurveOf, standardise } from '../../stats/learning/scaling.ts'

/** A spread is known well enough from this many answers. */
const MOST_ANSWERS = 1000

/** Records how evidence and scores are spread in training, so that the one can limit the other. */
export function addCeiling<Model extends RankedModel | BoundedModel>(
  model: Model,
  training: readonly Observed[],
): Model {
  const { linear } = model
  const answers = training.filter(({ claims }) => claims.length > 0).slice(0, MOST_ANSWERS)
  const computeFeatures = createFeatures(linear.layout)
  const weighEvidence = createOwnEvidence(linear)
  // The ceiling applies before any claim is settled, and a layout of version 1 settles none.
  const scorers = linear.layout.scorers.map((scorer) => ({ ...scorer, directions: undefined }))
  const layout = { ...linear.layout, version: 1 as const, scorers }
  const scoreUnsettled = loadScore({ ...model, linear: { ...linear, layout } })
  const ceiling = {
    evidence: rankCurveOf(
      answers.flatMap((answer) => [...weighEvidence(standardise(computeFeatures(answer), linear))]),
    ),
    scores: rankCurveOf(answers.flatMap((answer) => scoreUnsettled(answer))),
  }
  return { ...model, linear: { ...linear, ceiling } }
}
