// The store of labelled answers that `local` and `attention` look things up in. It holds numbers alone.
import { z } from 'zod'
import type { Rated } from '../../core/answer.ts'
import type { FitTask } from '../../core/method.ts'
import { TooFewExamplesError } from '../../errors.ts'
import { ascending } from '../../stats/conformal.ts'
import { distancesTo, smallest } from '../../stats/neighbours/distances.ts'
import { shuffled } from '../../stats/random.ts'
import { quantile } from '../../stats/summary.ts'
import { finiteConformities } from '../set-aside.ts'
import { learnSpace, loadSpace, spaceSchema } from './space.ts'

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
export interface Surroundings {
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
  { options, criterion, random }: FitTask,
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
      'Too few examples: none of those set aside as neighbours has every one of the --features. ' +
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
export function openStore(store: NeighbourStore): (answer: Rated) => Surroundings | undefined {
  const locate = loadSpace(store.space)
  const points = store.points.map((point) => Float64Array.from(point))
  return (answer) => {
    const point = locate(answer)
    if (!point) return undefined
    const distances = distancesTo(points, Float64Array.from(point))
    return smallest(distances) <= store.radius ? { point, distances } : undefined
  }
}
