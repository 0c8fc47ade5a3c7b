import { z } from 'zod'
import type { Rated } from '../../core/answer.ts'
import { marginalTerms } from '../../core/guarantee.ts'
import { type FitTask, type Method, requireExamples } from '../../core/method.ts'
import { readThreshold, thresholdSchema, writeThreshold } from '../../core/threshold.ts'
import { conformalQuantile, fewestForQuantile } from '../../stats/conformal.ts'
import { type Forecast, limitOf } from '../../stats/sequences.ts'
import { setAside } from '../set-aside.ts'
import {
  buildStore,
  FEWEST_STORED,
  type NeighbourStore,
  openStore,
  type Surroundings,
  storeSchema,
} from './neighbours.ts'
import { checkSpace } from './space.ts'

/** Forecasts the threshold that an answer needs, from those that the stored answers needed. */
export interface Follower {
  /** For an answer with no neighbours to follow. */
  overall: Forecast
  /** Nothing, if the neighbours say too little. */
  follow(surroundings: Surroundings): Forecast | undefined
}

export interface Recipe<Model> extends Pick<Method, 'summary' | 'options'> {
  name: string
  model: z.ZodType<Model>
  learn(store: NeighbourStore, clusters: readonly number[], task: FitTask): Model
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
  const surroundingsOf = openStore(store)
  return (answer) => {
    const surroundings = surroundingsOf(answer)
    return surroundings && follow(surroundings)
  }
}

const UNEMBEDDED =
  'This answer could not be embedded, so this assumes that embeddings go missing at random.'

/**
 * The store and the model are frozen before the margin is calibrated on other answers, so this is
 * split conformal on the forecast's errors, and is void when that is. It promises nothing by topic.
 */
export function similarMethod<Model>(recipe: Recipe<Model>): Method<SimilarRule<Model>> {
  return {
    summary: recipe.summary,
    options: ['near', 'features', ...recipe.options],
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
      const model = recipe.learn(store, clusters, task)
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
        terms: marginalTerms(recipe.name, criterion.promise(level), {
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
