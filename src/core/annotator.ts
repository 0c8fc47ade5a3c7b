import type { z } from 'zod'
import type { Random } from '../stats/random.ts'
import type { Rated } from './answer.ts'
import type { Example } from './example.ts'
import type { Options } from './options.ts'
import type { ScoreModel } from './score/model.ts'

/** An answer, and which of its claims the threshold kept. A policy may remove more. */
export interface Filtered {
  answer: Rated
  kept: readonly boolean[]
}

export interface AnnotatorTask<Given> {
  /** Labelled answers that shaped the score or the threshold. They may teach, and never calibrate. Empty unless it `holdsOut`. */
  seen: readonly Filtered[]
  /** Labelled answers that shaped neither, so that they were filtered just as traffic will be. */
  heldOut: readonly Filtered[]
  /** The scorers whose signals every answer has. */
  scorers: readonly string[]
  score: ScoreModel
  options: Given
  random: Random
}

/** Fields to add to a verdict, and to each of its claims. */
export interface Annotation {
  verdict?: object
  claims?: (object | undefined)[]
}

/** `shown` says which claims the verdict keeps. It runs online: web-standard APIs only. */
export type Annotate = (filtered: Filtered, shown: readonly boolean[]) => Annotation

/** Something that is fitted after the threshold, and adds to verdicts. It never changes their text. */
export interface Annotator<Own extends z.ZodRawShape = Record<never, never>, Model = unknown> {
  /** The key of its model in a calibration. */
  name: string
  /** The options that it reads besides the common ones. Each becomes a flag, for every method. */
  options: Own
  /** What it adds to a verdict, and to each claim. All are optional, and none may quote the answer. */
  verdictFields: z.ZodRawShape
  claimFields: z.ZodRawShape
  model: z.ZodType<Model>
  /** Whether it calibrates on held-out answers. If so, it is silent where a policy moves the threshold. */
  holdsOut: boolean
  isWanted(options: Options<Own>): boolean
  /** Throws if these examples cannot work. It runs before any scoring. */
  check?(examples: readonly Example[]): void
  /** Undefined if it has nothing to say of this score. */
  fit(task: AnnotatorTask<Options<Own>>): { model: Model; notes?: string[] } | undefined
  load(model: Model, score: ScoreModel): Annotate
}
