import { z } from 'zod'
import { mean } from '../../stats/summary.ts'
import type { LearningTask, ScoreClaims } from '../combiner.ts'
import type { FitOptions } from '../options.ts'

export const scoreModelSchema = z.object({ kind: z.literal('mean'), scorers: z.array(z.string()) })

export type ScoreModel = z.output<typeof scoreModelSchema>

/** How many of the `found` examples to learn from, when calibrating takes at least `needed`. */
export function trainingSize(_found: number, _needed: number, _options: FitOptions): number {
  return 0
}

export function learnScore({ scorers }: LearningTask): ScoreModel {
  return { kind: 'mean', scorers: scorers.map(({ name }) => name) }
}

export function loadScore({ scorers }: ScoreModel): ScoreClaims {
  return ({ claims, signals }, from = 0) =>
    claims
      .slice(from)
      .map((_, index) => mean(scorers.map((name) => signals[name][from + index][0])))
}
