// How often the guarantee fails on traffic that has no labels, judged by how its scores compare with the examples'.
import * as z from 'zod'
import { keeps } from '../core/answer.ts'
import { createDecider } from '../core/decider.ts'
import { lossOf } from '../core/loss.ts'
import { heightAt } from '../stats/risk/staircase.ts'
import { estimateShiftedMean } from '../stats/shifted-mean.ts'
import { mean } from '../stats/summary.ts'
import { chooseMethod, criterionOf, type FitRequest } from './settings.ts'
import type { FittedVariant } from './variant.ts'

export const trafficRiskSchema = z.object({
  answers: z.int().describe('The unlabelled answers that it is about.'),
  failureRate: z
    .number()
    .nullable()
    .describe('Withheld answers count as successes. Null if declined.'),
  interval: z.tuple([z.number(), z.number()]).nullable().describe('95%, and approximate.'),
  effectiveSize: z
    .number()
    .nullable()
    .describe('How many labelled examples it rests on, in effect.'),
  statement: z.string(),
})

export type TrafficRisk = z.output<typeof trafficRiskSchema>

const round = (value: number): number => Number(value.toPrecision(2))

/** All that the estimate knows of an answer. Stored calibrations hold these, so the list cannot change. */
export function describeScores(scores: readonly number[], threshold: number): number[] {
  const kept = scores.filter((score) => keeps(score, threshold))
  const margins = kept.map((score) => (Number.isFinite(threshold) ? score - threshold : score))
  const [least, usual] =
    margins.length > 0 ? [margins.reduce((a, b) => Math.min(a, b)), mean(margins)] : [0, 0]
  return [
    Math.log1p(kept.length),
    kept.length / scores.length,
    Math.log(scores.length),
    least,
    usual,
  ].map(round)
}

const MOST_OUTCOMES = 600

/** For calibrating answers, spread evenly over them: the loss under the fitted rule, and then `describeScores`. */
export function listOutcomes({ variant, answers }: FittedVariant, request: FitRequest): number[][] {
  const { decide } = createDecider(
    request.catalog,
    variant,
    chooseMethod(request),
    request.options.seed,
  )
  const loss = lossOf(request.options, criterionOf(request))
  const usable = answers.filter(({ claims }) => claims.length > 0)
  const length = Math.min(usable.length, MOST_OUTCOMES)
  return Array.from({ length }, (_, at) => {
    const { answer, threshold } = decide(usable[Math.floor((at * usable.length) / length)])
    return [
      round(heightAt(loss.of(answer), threshold)),
      ...describeScores(answer.scores, threshold),
    ]
  })
}

const FEWEST_ROWS = 30
const LEAST_EFFECTIVE = { size: 25, share: 0.15 }
const MOST_OUTSIDE = 0.2

const ASSUMPTION =
  'This assumes that only the mix of traffic has changed. It cannot see a model that errs more often at the same scores: only labels can.'

export function declineEstimate(answers: number, reason: string): TrafficRisk {
  return {
    answers,
    failureRate: null,
    interval: null,
    effectiveSize: null,
    statement: `No estimate: ${reason}`,
  }
}

/** A new model errs differently at the same scores, which is the one change that the estimate cannot see. */
export function declineForNewModel(
  known: readonly string[],
  traffic: readonly { model?: string | null }[],
): TrafficRisk | undefined {
  const isNew = known.length > 0 && traffic.some(({ model }) => model && !known.includes(model))
  const reason = 'a model that wrote none of the examples is answering. Label some of its answers.'
  return isNew ? declineEstimate(traffic.length, reason) : undefined
}

/** `outcomes` is from `listOutcomes`, and each row of `traffic` from `describeScores`. */
export function estimateTrafficRisk(
  outcomes: readonly number[][],
  traffic: readonly number[][],
): TrafficRisk {
  const answers = traffic.length
  if (outcomes.length < FEWEST_ROWS) {
    return declineEstimate(answers, `the calibration rests on under ${FEWEST_ROWS} examples.`)
  }
  if (answers < FEWEST_ROWS) {
    return declineEstimate(
      answers,
      `it takes ${FEWEST_ROWS} answers from traffic under this calibration, and there are ${answers} so far.`,
    )
  }
  const { estimate, interval, effectiveSize, outside } = estimateShiftedMean({
    source: outcomes.map((row) => row.slice(1)),
    outcomes: outcomes.map(([loss]) => loss),
    target: traffic,
  })
  const least = Math.max(LEAST_EFFECTIVE.size, LEAST_EFFECTIVE.share * outcomes.length)
  if (outside > MOST_OUTSIDE || !(effectiveSize >= least)) {
    const reason = 'too few of the examples are like this traffic. Label some of it, and fit again.'
    return { ...declineEstimate(answers, reason), effectiveSize }
  }
  const [rate, low, high] = [estimate, ...interval].map((share) => `${Math.round(100 * share)}%`)
  const statement = `About ${rate} of these ${answers} answers fail (likely ${low} to ${high}), judging by ${Math.round(effectiveSize)} examples in effect. ${ASSUMPTION}`
  return { answers, failureRate: estimate, interval, effectiveSize, statement }
}
