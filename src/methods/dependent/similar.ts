import * as z from 'zod'
import type { Rated } from '../../core/answer.ts'
import { marginalTerms } from '../../core/guarantee.ts'
import { type FitTask, type Method, requireExamples } from '../../core/method.ts'
import type { Options } from '../../core/options.ts'
import { readThreshold, thresholdSchema, writeThreshold } from '../../core/threshold.ts'
import { TooFewExamplesError } from '../../errors.ts'
import { ascending, conformalQuantile, fewestForQuantile } from '../../stats/conformal.ts'
import { distancesTo, smallest } from '../../stats/neighbours/distances.ts'
import { shuffled } from '../../stats/random.ts'
import { type Forecast, limitOf } from '../../stats/sequences.ts'
import { quantile } from '../../stats/summary.ts'
import { finiteConformities, setAside } from '../set-aside.ts'
import {
  checkSpace,
  learnSpace,
  loadSpace,
  type SpaceOptions,
  spaceOptions,
  spaceSchema,
} from './space.ts'

// The store of labelled answers that `local` and `attention` look things up in. It holds numbers alone.
export const storeSchema = z
  .object({
    space: spaceSchema,
    points: z.array(z.array(z.number())).min(1),
    /** The threshold that each point's answer needed, lowest first. */
    values: z.array(z.number()),
    /** An answer is far when its squared distance to every point is more than this. */
    radius: z.number(),
  })
  .refine(
    ({ space, points, values }) =>
      values.length === points.length &&
      points.every(({ length }) => length === space.centres.length),
    'the neighbours do not match their space, so the file is damaged: fit again',
  )

export type NeighbourStore = z.output<typeof storeSchema>

/** Where an answer lies, and its squared distance to each stored point. */
export interface Neighbourhood {
  point: number[]
  distances: Float64Array
}

export const FEWEST_STORED = 20
/** Every answer is compared with them all, and the calibration holds them all. */
const MOST_STORED = 1000
/** So many of the stored answers have another within the radius. */
const WITHIN_RADIUS = 0.95
const RADIUS_SAMPLE = 200

/** Answers of one cluster are near copies, and say nothing of how close a new answer will come. */
function radiusOf(points: readonly number[][], clusters: readonly number[]): number {
  const stride = Math.ceil(points.length / RADIUS_SAMPLE)
  const gaps = points.flatMap((point, at) => {
    if (at % stride !== 0) return []
    const distances = distancesTo(points, point)
    return smallest(
      distances.map((gap, other) => (clusters[other] === clusters[at] ? Infinity : gap)),
    )
  })
  // Rounding moves a stored point, and an answer just like it must still be near.
  return (quantile(ascending(gaps.filter(Number.isFinite)), WITHIN_RADIUS) ?? 0) + 1e-3
}

/** `clusters` gives each point's, for learning. */
export function buildStore(
  learning: readonly Rated[],
  { options, criterion, random }: FitTask<SpaceOptions>,
): { store: NeighbourStore; clusters: number[] } {
  const answers = shuffled(learning, random).slice(0, MOST_STORED)
  const space = learnSpace(answers, options)
  const locate = loadSpace(space)
  const entries = finiteConformities(answers, criterion)
    .flatMap((value, at) => {
      const point = locate(answers[at])?.map((coordinate) => Number(coordinate.toFixed(3)) || 0)
      return point ? { point, value, cluster: answers[at].cluster ?? -1 - at } : []
    })
    .sort((a, b) => a.value - b.value)
  if (entries.length === 0) {
    throw new TooFewExamplesError(
      (option) =>
        `Too few examples: none of those set aside as neighbours has every one of the ${option('features')}. ` +
        'Fill them in, or name fewer.',
      FEWEST_STORED,
      0,
    )
  }
  const [points, clusters] = [
    entries.map(({ point }) => point),
    entries.map(({ cluster }) => cluster),
  ]
  const values = entries.map(({ value }) => value)
  return { store: { space, points, values, radius: radiusOf(points, clusters) }, clusters }
}

/** Gives nothing for an answer that is far from every stored one, or cannot be placed. */
export function openStore(store: NeighbourStore): (answer: Rated) => Neighbourhood | undefined {
  const locate = loadSpace(store.space)
  const points = store.points.map((point) => Float64Array.from(point))
  return (answer) => {
    const point = locate(answer)
    if (!point) return undefined
    const distances = distancesTo(points, Float64Array.from(point))
    return smallest(distances) <= store.radius ? { point, distances } : undefined
  }
}

/** Forecasts the threshold that an answer needs, from those that the stored answers needed. */
export interface Follower {
  /** For an answer with no neighbours to follow. */
  overall: Forecast
  /** Nothing, if the neighbours say too little. */
  follow(neighbourhood: Neighbourhood): Forecast | undefined
}

export interface Recipe<Name extends string, Own extends z.ZodRawShape, Model>
  extends Pick<Method<Name, Own>, 'name' | 'summary' | 'options'> {
  model: z.ZodType<Model>
  learn(store: NeighbourStore, clusters: readonly number[], task: FitTask<Options<Own>>): Model
  load(store: NeighbourStore, model: Model): Follower
}

const LEARNING_SHARE = 0.4

const marginsSchema = z.object({
  store: storeSchema,
  /** How many spreads above its forecast an answer's threshold lies. */
  margin: thresholdSchema,
  /** What `split` gives on the same calibrating answers. */
  global: thresholdSchema,
})

export type SimilarRule<Model> = z.output<typeof marginsSchema> & { model: Model }

function forecasterOf(
  store: NeighbourStore,
  { follow }: Follower,
): (answer: Rated) => Forecast | undefined {
  const locateAmong = openStore(store)
  return (answer) => {
    const neighbourhood = locateAmong(answer)
    return neighbourhood && follow(neighbourhood)
  }
}

const UNEMBEDDED =
  'This answer could not be embedded, so this assumes that embeddings go missing at random.'

/**
 * The store and the model are frozen before the margin is calibrated on other answers, so this is
 * split conformal on the forecast's errors, and is void when that is. It guarantees nothing by topic.
 */
export function similarMethod<Name extends string, Own extends z.ZodRawShape, Model>(
  recipe: Recipe<Name, Own, Model>,
): Method<Name, typeof spaceOptions, SimilarRule<Model>> & { options: Own } {
  return {
    name: recipe.name,
    summary: recipe.summary,
    options: { ...spaceOptions, ...recipe.options },
    data: ({ near }) => ({ embeddings: near === 'embeddings' }),
    isSpecialised: true,
    rule: marginsSchema.extend({ model: recipe.model }),

    needs(options) {
      checkSpace(options)
      const calibrating = fewestForQuantile(options.alpha) / (1 - LEARNING_SHARE)
      return Math.ceil(Math.max(calibrating, FEWEST_STORED / LEARNING_SHARE))
    },

    fit(task) {
      const { criterion, options } = task
      const { learning, answers } = setAside(task, LEARNING_SHARE)
      requireExamples(answers.length, fewestForQuantile(options.alpha), options)
      const { store, clusters } = buildStore(learning, task)
      const model = recipe.learn(store, clusters, task as FitTask<Options<Own>>)
      const follower = recipe.load(store, model)
      const forecasts = answers.map(forecasterOf(store, follower))
      const conformities = answers.map(criterion.conformity)
      const errors = forecasts.map(
        ({ centre, spread } = follower.overall, at) => (conformities[at] - centre) / spread,
      )
      const [margin, global] = [errors, conformities].map((values) =>
        writeThreshold(conformalQuantile(values, options.alpha)),
      )
      const level = 1 - options.alpha
      return {
        rule: { store, model, margin, global },
        terms: marginalTerms(recipe.name, criterion.bound(level), {
          level,
          maxFalse: options.maxFalse,
        }),
        units: answers.length,
        notes: [
          `The threshold follows ${store.points.length} stored examples, and was calibrated on ` +
            `${answers.length} others. ${forecasts.filter((each) => !each).length} of those had no ` +
            'neighbours to follow.',
        ],
      }
    },

    load({ store, model, ...stored }) {
      const [margin, global] = [stored.margin, stored.global].map(readThreshold)
      const follower = recipe.load(store, model)
      const forecastFor = forecasterOf(store, follower)
      // Far answers calibrated the margin by the overall forecast, so theirs may not be lower.
      const far = { threshold: Math.max(global, limitOf(follower.overall, margin)) }
      const unembedded = { ...far, assumption: UNEMBEDDED }
      return (answer) => {
        if (store.space.near === 'embeddings' && !answer.embedding) return unembedded
        const forecast = forecastFor(answer)
        return forecast ? { threshold: limitOf(forecast, margin) } : far
      }
    },
  }
}
