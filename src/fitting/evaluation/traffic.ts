import { hasScorers } from '../../core/answer.ts'
import { createDecider } from '../../core/decider.ts'
import { type Example, exampleSchema } from '../../core/example.ts'
import { parseInput } from '../../errors.ts'
import { holdOut } from '../annotations.ts'
import { observeAll, type Prepared } from '../prepare.ts'
import { chooseMethod, type FitRequest } from '../settings.ts'
import {
  declineEstimate,
  declineForNewModel,
  describeScores,
  estimateTrafficRisk,
  listOutcomes,
  type TrafficRisk,
} from '../traffic-risk.ts'
import { fitVariant } from '../variant.ts'

/** Fits on all the examples, and estimates how often that fit fails on `traffic`. No label of the traffic is read. */
export async function assessTraffic(
  prepared: Prepared,
  request: FitRequest,
  traffic: readonly Example[],
): Promise<TrafficRisk> {
  const names = prepared.observer.scorers.map(({ fingerprint }) => fingerprint.name)
  const fitted = fitVariant(holdOut(prepared, request).rest, names, request)
  if (fitted.variant.guarantee.scope === 'conversation') {
    return declineEstimate(
      traffic.length,
      'it is about single answers, and this guarantee about whole conversations.',
    )
  }
  const { decide } = createDecider(
    request.catalog,
    fitted.variant,
    chooseMethod(request),
    request.options.seed,
  )
  const examples = traffic.map((each, at) =>
    parseInput(exampleSchema, each, `Traffic, answer ${at + 1}`),
  )
  const models = [...new Set(prepared.labelled.flatMap(({ model }) => model ?? []))]
  const refusal = declineForNewModel(models, examples)
  if (refusal) return refusal
  const rows = (await observeAll(examples, prepared.observer, request))
    .filter(({ answer }) => answer.claims.length > 0 && hasScorers(answer, names))
    .map(({ answer }) => decide(answer))
    .map(({ answer, threshold }) => describeScores(answer.scores, threshold))
  return estimateTrafficRisk(listOutcomes(fitted, request), rows)
}
