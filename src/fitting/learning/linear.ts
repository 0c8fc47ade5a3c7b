import { z } from 'zod'
import type { Observed } from '../../core/answer.ts'
import { multiply } from '../../stats/learning/matrix.ts'
import { standardise } from '../../stats/learning/scaling.ts'
import type { ScoreClaims } from '../combiner.ts'
import { columnsOf, createFeatures, layoutSchema } from './features.ts'
import { rank, rankingSchema } from './ranking.ts'

const numbers = z.array(z.number())

/** The log-odds that a claim is true, as a weighted sum of its standardised features. */
export const linearSchema = z
  .object({
    layout: layoutSchema,
    centres: numbers,
    scales: numbers,
    weights: numbers,
    intercept: z.number(),
    /** Empty unless the group says much that the signals do not. */
    groups: z.array(z.object({ name: z.string(), shift: z.number() })),
  })
  .refine(
    ({ layout, centres, scales, weights }) =>
      [centres, scales, weights].every(({ length }) => length === columnsOf(layout).length),
    'the weights do not match the features, so the file is damaged: fit again',
  )

export type Linear = z.output<typeof linearSchema>

export const rankedSchema = z.object({
  kind: z.enum(['logistic', 'boosted']),
  linear: linearSchema,
  ranking: rankingSchema,
})

export type RankedModel = z.output<typeof rankedSchema>

/** An answer that is in several groups counts as in one, named for them all. */
export function groupOf({ group }: Observed): string | undefined {
  return Array.isArray(group) ? [...new Set(group)].sort().join(', ') || undefined : group
}

/**
 * `finish` turns log-odds into scores. Traffic may leave out its group, and must not score higher
 * for that: with no known group, each claim gets the lowest score that any group would give it.
 */
export function loadLinear(
  linear: Linear,
  finish: (logits: number[], answer: Observed, from: number) => number[],
): ScoreClaims {
  const featuresOf = createFeatures(linear.layout)
  const weights = Float64Array.from(linear.weights)
  const shifts = new Map<string | undefined, number>(
    linear.groups.map(({ name, shift }) => [name, shift]),
  )
  const everyShift = shifts.size > 0 ? [...shifts.values()] : [0]

  const score: ScoreClaims = (answer, from = 0) => {
    const features = standardise(featuresOf(answer, from), linear)
    const logits = Array.from(multiply(features, weights, linear.intercept))
    const own = shifts.get(groupOf(answer))
    return (own === undefined ? everyShift : [own])
      .map((shift) =>
        finish(
          logits.map((logit) => logit + shift),
          answer,
          from,
        ),
      )
      .reduce((lowest, scores) => lowest.map((each, index) => Math.min(each, scores[index])))
  }
  return linear.layout.streaming ? score : (answer, from = 0) => score(answer).slice(from)
}

export function loadRanked({ linear, ranking }: RankedModel): ScoreClaims {
  return loadLinear(linear, (logits) => rank(logits, ranking))
}
