import type { z } from 'zod'
import { InputError } from '../../errors.ts'
import type { Matrix } from '../../stats/learning/matrix.ts'
import type { Random } from '../../stats/random.ts'

/** A row for each training claim. Related answers lie next to one another, in random order. */
export interface CombinerTask {
  /** Standardised. */
  features: Matrix
  /** 1 if true, and 0 if false. */
  labels: readonly number[]
  /** The logistic model's log-odds, from a fit that did not see the claim's answer. */
  logits: readonly number[]
  /** The first row of each answer. */
  starts: readonly number[]
  random: Random
}

/** A choice for `combine` that starts from the logistic score, and learns what that misses. */
export interface Combiner<Name extends string = string, Model = unknown> {
  name: Name
  /** Plain JSON with no example text. */
  model: z.ZodType<Model>
  learn(task: CombinerTask): Model
  /** What to add to each claim's log-odds, from its own row alone. It runs online. */
  load(model: Model): (features: Matrix) => ArrayLike<number>
}

export function findCombiner(combiners: readonly Combiner[], name: string): Combiner {
  const found = combiners.find((combiner) => combiner.name === name)
  if (found) return found
  throw new InputError(
    `The calibration combines scores by "${name}", which this release cannot. Upgrade Claimgate, or fit again.`,
  )
}
