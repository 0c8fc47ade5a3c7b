import * as z from 'zod'
import { parseInput } from '../../errors.ts'
import { type Matrix, multiply } from '../../stats/learning/matrix.ts'
import { standardise } from '../../stats/learning/scaling.ts'
import { type Observed, type Rated, rate } from '../answer.ts'
import { type Combiner, findCombiner } from './combiner.ts'
import { ceilingSchema, createStanding, findCeiling, placeInBand } from './evidence.ts'
import { columnsOf, createFeatures, layoutSchema } from './features.ts'
import { rank, rankingSchema, runningProduct } from './ranking.ts'
import { liftPlain, readingSchema } from './reading.ts'

/**
 * One score for each claim from index `from` on. In a streaming calibration, a claim's score
 * depends on no later claim and not on `response`.
 */
export type ScoreClaims = (answer: Observed, from?: number) => number[]

export const meanSchema = z.object({
  kind: z.literal('mean'),
  scorers: z.array(z.string()).min(1),
  product: z.boolean().optional(),
})

export type MeanModel = z.output<typeof meanSchema>

const EDGE = 0.01

/** Leaves a probability as it is, and bends any other number into (0, 1) in the same order. */
export function asChance(score: number): number {
  if (score < EDGE) return EDGE / (1 + EDGE - score)
  return score > 1 - EDGE ? 1 - EDGE / (score + EDGE) : score
}

/** The plain mean of the scorers' own scores. */
export function loadMean({ scorers, product }: Omit<MeanModel, 'kind'>): ScoreClaims {
  const means: ScoreClaims = ({ claims, signals }, from = 0) =>
    claims.slice(from).map((_, index) => {
      let mean = 0
      for (const name of scorers) mean += signals[name][from + index][0] / scorers.length
      return mean
    })
  if (!product) return means
  return (answer, from = 0) => runningProduct(means(answer).map(asChance)).slice(from)
}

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
    /** Absent with a layout of version 1. */
    ceiling: ceilingSchema.optional(),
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
  /** What a combiner of the catalogue adds to the log-odds. */
  correction: z.object({ name: z.string(), model: z.unknown() }).optional(),
})

export type RankedModel = z.output<typeof rankedSchema>

/** An answer that is in several groups counts as in one, named for them all. */
export function groupOf({ group }: Observed): string | undefined {
  return Array.isArray(group) ? [...new Set(group)].sort().join(', ') || undefined : group
}

/** The part of each claim's log-odds that its own signals give. `features` are standardised. */
export function createOwnEvidence({ layout, weights }: Linear): (features: Matrix) => Float64Array {
  const own = Float64Array.from(columnsOf(layout), ({ role }, column) =>
    role === 'score' || role === 'signal' ? weights[column] : 0,
  )
  return (features) => multiply(features, own)
}

/**
 * `finish` turns log-odds into scores. Traffic may leave out its group, and must not score higher
 * for that: with no known group, each claim gets the lowest score that any group would give it.
 */
function loadLinear(
  linear: Linear,
  finish: (logits: number[], answer: Observed, from: number) => number[],
  correct?: ReturnType<Combiner['load']>,
): ScoreClaims {
  const featuresOf = createFeatures(linear.layout)
  const weighEvidence = createOwnEvidence(linear)
  const { ceiling } = linear
  const weights = Float64Array.from(linear.weights)
  const shifts = new Map<string | undefined, number>(
    linear.groups.map(({ name, shift }) => [name, shift]),
  )
  const everyShift = shifts.size > 0 ? [...shifts.values()] : [0]

  const score: ScoreClaims = (answer, from = 0) => {
    const features = standardise(featuresOf(answer, from), linear)
    const logits = Array.from(multiply(features, weights, linear.intercept))
    const corrections = correct?.(features)
    if (corrections) for (const index of logits.keys()) logits[index] += corrections[index]
    const own = shifts.get(groupOf(answer))
    const scores = (own === undefined ? everyShift : [own])
      .map((shift) =>
        finish(
          logits.map((logit) => logit + shift),
          answer,
          from,
        ),
      )
      .reduce((lowest, other) => lowest.map((each, index) => Math.min(each, other[index])))
    if (!ceiling) return scores
    const evidence = weighEvidence(features)
    return scores.map((each, index) => Math.min(each, findCeiling(ceiling, evidence[index])))
  }
  return linear.layout.streaming ? score : (answer, from = 0) => score(answer).slice(from)
}

/** Puts contradicted claims under all others, and confirmed ones over them. */
function withBands(scoreClaims: ScoreClaims, { layout }: Linear): ScoreClaims {
  const findStanding = createStanding(layout)
  if (!findStanding) return scoreClaims
  return (answer, from = 0) =>
    scoreClaims(answer, from).map((score, index) =>
      placeInBand(score, findStanding(answer, from + index)),
    )
}

export function loadRanked(
  { linear, ranking, correction }: RankedModel,
  combiners: readonly Combiner[] = [],
): ScoreClaims {
  const combiner = correction && findCombiner(combiners, correction.name)
  const correct = combiner?.load(
    parseInput(combiner.model, correction?.model, 'calibration, score'),
  )
  return withBands(
    loadLinear(linear, (logits) => rank(logits, ranking), correct),
    linear,
  )
}

/**
 * score + bound·tanh(A): the output adapter of Liang et al., on the mean of the scorers' own scores.
 * It can reorder claims, and however poor the labels, it moves no score by more than `bound`.
 */
export const boundedSchema = z.object({
  kind: z.literal('bounded'),
  linear: linearSchema,
  bound: z.number().positive(),
  /** The line that reads a frozen score as log-odds, and so log-odds as a score. */
  link: z.object({ intercept: z.number(), slope: z.number().positive() }),
  product: z.boolean().optional(),
})

export type BoundedModel = z.output<typeof boundedSchema>

/** Keeping one of N claims gains 1/N of an answer, which a stream cannot know yet. */
export function gainOf(claims: number, weighsGain: boolean): number {
  return weighsGain ? -Math.log(claims) : 0
}

export function loadBounded({ linear, bound, link, product }: BoundedModel): ScoreClaims {
  const scoreFrozen = loadMean({ scorers: linear.layout.scorers.map(({ name }) => name) })
  const scoreCorrected = loadLinear(linear, (logits, answer, from) => {
    const gain = gainOf(answer.claims.length, !linear.layout.streaming && !product)
    const scores = scoreFrozen(answer, from).map((frozen, index) => {
      const wanted = (logits[index] + gain - link.intercept) / link.slope
      return frozen + bound * Math.tanh((wanted - frozen) / bound)
    })
    return product ? runningProduct(scores.map(asChance)) : scores
  })
  if (product) return withBands(scoreCorrected, linear)
  if (linear.layout.version === 1) return scoreCorrected
  // The bound holds against the ceiling too, and a settled claim takes the whole of it.
  const findStanding = createStanding(linear.layout)
  return (answer, from = 0) => {
    const corrected = scoreCorrected(answer, from)
    return scoreFrozen(answer, from).map((frozen, index) => {
      const standing = findStanding?.(answer, from + index)
      if (standing === 'confirmed') return frozen + bound
      if (standing === 'contradicted') return frozen - bound
      return Math.max(corrected[index], frozen - bound)
    })
  }
}

const common = {
  reading: readingSchema.optional(),
  /** Set when the claims of a sentence share its lowest score, so that it stays or goes whole. */
  bySentence: z.boolean().optional(),
}

export const scoreModelSchema = z.discriminatedUnion('kind', [
  meanSchema.extend(common),
  rankedSchema.extend(common),
  boundedSchema.extend(common),
])

export type ScoreModel = z.output<typeof scoreModelSchema>

export function loadScore(model: ScoreModel, combiners?: readonly Combiner[]): ScoreClaims {
  const scoreClaims = loadCombiner(model, combiners)
  const { reading } = model
  if (!reading) return scoreClaims
  return (answer, from) => liftPlain(scoreClaims(answer, from), answer, reading, from)
}

function loadCombiner(model: ScoreModel, combiners?: readonly Combiner[]): ScoreClaims {
  switch (model.kind) {
    case 'mean':
      return loadMean(model)
    case 'logistic':
    case 'boosted':
      return loadRanked(model, combiners)
    case 'bounded':
      return loadBounded(model)
  }
}

function lowestBySentence({ claims }: Observed, scores: readonly number[]): number[] {
  const lowest = new Map<number | undefined, number>()
  const starts = claims.map(({ span }) => span?.[0])
  for (const [at, start] of starts.entries()) {
    lowest.set(start, Math.min(scores[at], lowest.get(start) ?? Infinity))
  }
  return starts.map((start, at) => lowest.get(start) ?? scores[at])
}

/** Gives an answer the scores that a threshold is compared with, in a fit and in traffic alike. */
export function loadRating(
  model: ScoreModel,
  seed: number,
  combiners?: readonly Combiner[],
): (answer: Observed) => Rated {
  const scoreClaims = loadScore(model, combiners)
  if (!model.bySentence) return (answer) => rate(answer, scoreClaims(answer), seed)
  return (answer) => {
    const rated = rate(answer, lowestBySentence(answer, scoreClaims(answer)), seed)
    // Again, since breaking ties must not part the claims of a sentence.
    return Object.assign(rated, { scores: lowestBySentence(answer, rated.scores) })
  }
}
