// Places answers so that similar ones lie close. Stored points depend on it: a change is a new `version`.

import * as z from 'zod'
import type { Rated } from '../../core/answer.ts'
import type { Options } from '../../core/options.ts'
import { wordsOf } from '../../core/topic.ts'
import { InputError } from '../../errors.ts'
import { matrixOf } from '../../stats/learning/matrix.ts'
import { scalingOf, standardise } from '../../stats/learning/scaling.ts'
import { designOptions } from '../design/design.ts'
import { builtInFeatures, checkPresent, checkStreams, parseFeature } from '../design/features.ts'

export const spaceOptions = {
  /** What makes two answers similar, for `local` and `attention`. Default `features`. */
  near: z
    .enum(['features', 'words', 'embeddings'])
    .optional()
    .describe('local, attention: what makes two answers similar (default: features)'),
  features: designOptions.features,
}
export type SpaceOptions = Options<typeof spaceOptions>

export const spaceSchema = z.object({
  version: z.literal(1),
  near: z.enum(['features', 'words', 'embeddings']),
  features: z.array(z.string()),
  centres: z.array(z.number()),
  scales: z.array(z.number()),
})

export type Space = z.output<typeof spaceSchema>

/** Nothing, for an answer that lacks a feature or an embedding. */
type Locate = (answer: Rated) => number[] | undefined

/** Refuses options that cannot work together. It needs no example. */
export function checkSpace({ near = 'features', features, streaming }: SpaceOptions): void {
  if (features && near !== 'features') {
    throw new InputError(
      (option) =>
        `${option('near', near)} does not use ${option('features')}. Leave one of them out.`,
    )
  }
  if (features && streaming) checkStreams(features.map(parseFeature))
}

/** Not the turn, which traffic has even where the examples do not. */
function defaultFeatures(streaming: boolean): string[] {
  return builtInFeatures.filter(
    (name) => name !== 'turn' && (!streaming || parseFeature(name).streams),
  )
}

function coordinatesIn({ near, features }: Pick<Space, 'near' | 'features'>): Locate {
  if (near === 'words') return wordsOf
  if (near === 'embeddings') return ({ embedding }) => embedding
  const parsed = features.map(parseFeature)
  return (answer) => {
    const row = parsed.map(({ of }) => of(answer))
    return row.every((value) => value !== undefined) ? row : undefined
  }
}

export function learnSpace(answers: readonly Rated[], options: SpaceOptions): Space {
  const { near = 'features', streaming } = options
  const features = near === 'features' ? (options.features ?? defaultFeatures(streaming)) : []
  for (const feature of options.features ?? []) checkPresent(parseFeature(feature), answers)
  const rows = answers.map(coordinatesIn({ near, features })).filter((row) => row !== undefined)
  const { centres, scales } = scalingOf(matrixOf(rows))
  // The coordinates of a topic share one scale, so that its distances keep their meaning.
  const common = Math.hypot(...scales) / Math.sqrt(scales.length)
  return {
    version: 1,
    near,
    features,
    centres,
    scales: near === 'features' ? scales : scales.map(() => common),
  }
}

export function loadSpace(space: Space): Locate {
  const coordinatesOf = coordinatesIn(space)
  return (answer) => {
    const row = coordinatesOf(answer)
    return row && Array.from(standardise(matrixOf([row]), space).values)
  }
}
