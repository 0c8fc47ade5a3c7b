import type { z } from 'zod'
import type { RulesVersion } from '../claims/claim.ts'
import { TooFewExamplesError } from '../errors.ts'
import type { Random } from '../stats/random.ts'
import type { Rated } from './answer.ts'
import type { Placed } from './clusters.ts'
import type { DraftTerms, Terms } from './guarantee.ts'
import type { Criterion } from './loss.ts'
import type { BaseOptions, Options } from './options.ts'

export interface FitTask<Given = BaseOptions> {
  /** Labelled answers that the score has never seen. Only these may calibrate. */
  answers: readonly Rated[]
  /** Labelled answers that the score was learned from. Empty when it learned nothing. */
  training: readonly Rated[]
  /** Answers of the same set that have judge labels alone. */
  judged: readonly Rated[]
  /** Labelled answers from another set. */
  borrowed: readonly Rated[]
  options: Given
  criterion: Criterion
  /** The version of the splitter's rules. */
  version?: RulesVersion
  random: Random
  report(done: number, total: number): void
}

export interface Fitted<Rule> {
  /** Plain JSON with no example text. */
  rule: Rule
  terms: DraftTerms
  /** How many independent units set the threshold, if not one for each of the task's `answers`. */
  units?: number
  /** Set when only withholding every answer keeps the guarantee. A fit then names a level that can be had. */
  isOutOfReach?: boolean
  /** What the person who fits should know, a sentence or two each. */
  notes?: string[]
}

/** What a method decides for one answer. */
export interface Ruling {
  threshold: number
  /** Where this answer's guarantee differs from the calibration's. Make each once, in `load`. */
  terms?: Partial<Terms>
  /** What this answer's guarantee rests on besides, in a sentence. */
  assumption?: string
  /** Ways in which the answer is unlike the examples, that only the method knows of. */
  warnings?: string[]
  /** Why the threshold is +∞, when it is. */
  reason?: string
}

/** A held-out answer of an evaluation, and what the filter did to it. */
export interface TestedAnswer {
  answer: Rated
  threshold: number
  level: number
  /** Whether the gate would show it, and not withhold it. */
  isShown: boolean
  covered: boolean
  /** From 0 to 1. Unless a graded loss was asked for, it is 0 when `covered` and else 1. */
  loss: number
  retention: number
}

/** What a method needs of its examples, beyond their labels. */
export interface DataNeeds {
  /** What `needs` counts, when that is not labelled examples. */
  unit?: string
  /** Examples with judge labels alone are scored too, and passed as `judged`. */
  judged?: boolean
  /** Present when the guarantee has a confidence of 1 − `delta`, which needs independent examples. */
  delta?: number
  /** Each request is embedded. */
  embeddings?: boolean
  /** Conversations are taken whole: turns with no claim count, and none may lack labels. */
  everyTurn?: boolean
  /** The guarantee would not survive a mix of thresholds for scorer outages. */
  everyScorer?: boolean
  /** Calling a true claim false can only raise its threshold, so the short way of labelling is safe. */
  shortLabels?: boolean
}

/**
 * A way to fit thresholds. `Rule` is what it stores. The members are written as methods so that
 * one table can hold rules of every shape: a rule always meets its schema before `load`.
 */
export interface Method<
  Name extends string = string,
  Own extends z.ZodRawShape = Record<never, never>,
  Rule = unknown,
> {
  name: Name
  /** One line, for help and messages. */
  summary: string
  /** The options that it reads besides the common ones. Each becomes a flag. Any other is refused. */
  options: Own
  rule: z.ZodType<Rule>
  /** Whether `plan` tries it only when it is asked for. Any method with `needsOf` is. */
  isSpecialised?: boolean
  /** Whether these options call for it, although an earlier method reads them all too. */
  isDefaultFor?(options: Options<Own>): boolean
  data?(options: Options<Own>): DataNeeds
  /** The fewest labelled answers that can calibrate. It throws if the options cannot work. */
  needs(options: Options<Own>): number
  /**
   * For a method that counts clusters, turns or sites: how many answers like these it takes. It
   * throws if these cannot work, and runs before any scoring.
   */
  needsOf?(answers: readonly Placed[], options: Options<Own>): number
  fit(task: FitTask<Options<Own>>): Fitted<Rule>
  /** Runs online: web-standard APIs only. With `streaming`, the answer has just its first claim. */
  load(rule: Rule): (answer: Rated) => Ruling
  /** Further figures for `evaluate`, from one split's outcomes. They are averaged over splits. */
  measure?(outcomes: readonly TestedAnswer[], options: Options<Own>): Record<string, number>
}

/** `unit` names what is counted, when that is not simply examples. */
export function requireExamples(
  found: number,
  needed: number,
  { alpha, delta }: Pick<BaseOptions, 'alpha' | 'delta'>,
  unit = 'labelled examples',
): void {
  if (found >= needed) return
  const request = `alpha ${alpha}${delta === undefined ? '' : ` and delta ${delta}`}`
  throw new TooFewExamplesError(
    (option) =>
      `Too few examples: at least ${needed} ${unit} are needed for ${request}, and there ` +
      `${found === 1 ? 'is' : 'are'} ${found}. Label ${needed - found} more, or guarantee less ` +
      `with a larger ${option('alpha')}.`,
    needed,
    found,
  )
}

/** How many answers like these make up the units needed. It throws if these make up fewer. */
export function answersFor(
  answers: readonly unknown[],
  found: number,
  needed: number,
  options: BaseOptions,
  unit: string,
): number {
  requireExamples(found, needed, options, unit)
  return Math.ceil((answers.length * needed) / found)
}
