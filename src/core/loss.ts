import * as z from 'zod'
import { render } from '../claims/render.ts'
import type { WriteOptions } from '../claims/write/options.ts'
import { InputError } from '../errors.ts'
import { ascending } from '../stats/conformal.ts'
import type { Staircase, Step } from '../stats/risk/staircase.ts'
import { sum } from '../stats/summary.ts'
import { keeps, listKept, type ObservedClaim, type Rated } from './answer.ts'
import { type Bound, boundFalseClaims } from './guarantee.ts'
import type { Options } from './options.ts'

type Labelled = Pick<Rated, 'claims' | 'scores'>

/** When a filtered answer counts as a success. */
export interface Criterion {
  /**
   * The lowest threshold at which the answer succeeds, or −∞ if it does unfiltered. It fails
   * exactly when this is above the threshold.
   */
  conformity(answer: Labelled): number
  bound(level: number): Bound
}

/** A loss of your own, for the library. Keeping more claims must never lower it. */
export interface CustomLoss {
  /** As it should read in the guarantee, such as "the harm". */
  name: string
  /** An answer succeeds when its loss is at most this. */
  tolerance: number
  of(kept: readonly ObservedClaim[], all: readonly ObservedClaim[]): number
}

/** How many false claims this one counts as: a sentence may hold several. */
const countFalse = ({ label, falseFacts }: ObservedClaim): number =>
  label === false ? falseFacts || 1 : 0

/** The scores of an answer's false claims, highest first. */
export function falseScores({ claims, scores }: Labelled): number[] {
  const found: number[] = []
  for (const [index, score] of scores.entries()) {
    for (let left = countFalse(claims[index]); left > 0; left--) found.push(score)
  }
  return found.sort((a, b) => b - a)
}

export function atMostFalse(maxFalse: number): Criterion {
  return {
    conformity: (answer) => falseScores(answer)[maxFalse] ?? -Infinity,
    bound: (level) => boundFalseClaims(level, maxFalse),
  }
}

export function withinTolerance(loss: CustomLoss): Criterion {
  const conformity = ({ claims, scores }: Labelled): number => {
    const succeeds = (threshold: number): boolean => {
      const kept = claims.filter((_, index) => keeps(scores[index], threshold))
      return loss.of(kept, claims) <= loss.tolerance
    }
    if (!succeeds(Infinity)) {
      throw new InputError(
        `The loss "${loss.name}" exceeds its tolerance even when no claim is kept. Make it 0 there.`,
      )
    }
    const thresholds = ascending([-Infinity, ...scores])
    // From the top down, so that a loss which is not monotone after all errs on the safe side.
    const failing = thresholds.findLastIndex((threshold) => !succeeds(threshold))
    return thresholds[failing + 1]
  }
  return {
    conformity,
    bound: (level) => ({ level, outcome: `${loss.name} is at most ${loss.tolerance}` }),
  }
}

export const lossOptions = {
  /** What `alpha` bounds the average of. Default `any-false`. */
  loss: z
    .enum(['any-false', 'false-count', 'false-share', 'false-share-kept'])
    .optional()
    .describe('What alpha bounds the average of (default: any-false)'),
  /** The most false claims that `loss: 'false-count'` counts in one answer. Default 3. */
  cap: z.int().positive().optional().describe('The most that false-count counts (default: 3)'),
  /** How much each error type counts, from 0 to 1. Any other counts 1. */
  errorWeights: z
    .record(z.string(), z.number().min(0).max(1))
    .optional()
    .describe('How much each error type counts, from 0 to 1 (default: 1)'),
}

export type LossOptions = Options<typeof lossOptions>
type LossChoice = Pick<LossOptions, keyof typeof lossOptions | 'maxFalse'>

type Scored = Pick<Rated, 'claims' | 'scores' | 'response' | 'roles'>

/** How bad a filtered answer is, from 0 to 1. */
export interface Loss {
  name: string
  /** Whether it is 1 when the criterion fails, and 0 otherwise. */
  isBinary: boolean
  /** Whether keeping fewer claims never raises it. */
  isMonotone: boolean
  of(answer: Scored): Staircase
  /** That its mean is at most `alpha`. */
  bound(alpha: number): Bound
}

const DEFAULT_CAP = 3

/** Rounds up, so that the words never guarantee more than the number. */
function roundedUp(value: number): number {
  return Math.ceil(value * 10_000 - 1e-6) / 10_000
}

function percentAtMost(share: number): string {
  return `${Math.ceil(share * 10_000 - 1e-6) / 100}%`
}

/** A claim counts as its gravest error. One of no type, or of an unlisted type, counts in full. */
function weightOf({ errorTypes = [] }: ObservedClaim, weights: Record<string, number>): number {
  const each = errorTypes.map((type) => (Object.hasOwn(weights, type) ? weights[type] : 1))
  return each.length > 0 ? Math.max(...each) : 1
}

/** A step of its own weight for each false claim, highest score first. */
function falseSteps(
  { claims, scores }: Scored,
  weights: Record<string, number>,
  byFact = false,
): Step[] {
  return claims
    .flatMap((claim, index) =>
      claim.label === false
        ? { at: scores[index], rise: weightOf(claim, weights) * (byFact ? countFalse(claim) : 1) }
        : [],
    )
    .sort((a, b) => b.at - a.at)
}

/** The staircase that reaches each height just under its score. Scores are highest first. */
function through(scores: readonly number[], heights: readonly number[]): Step[] {
  return scores.map((at, index) => ({ at, rise: heights[index] - (heights[index - 1] ?? 0) }))
}

function accumulated(steps: Staircase, add: (height: number, rise: number) => number): Step[] {
  const heights: number[] = []
  for (const { rise } of steps) heights.push(add(heights.at(-1) ?? 0, rise))
  return through(
    steps.map(({ at }) => at),
    heights,
  )
}

/** The share counts what a reader sees: a heading left over nothing goes too, whatever its score. */
function shareOfShown(
  answer: Scored,
  weights: Record<string, number>,
  writing?: WriteOptions,
): Step[] {
  const { claims, scores, response } = answer
  const highestFalse = falseSteps(answer, weights)[0]?.at ?? -Infinity
  const cuts = [...new Set(scores)].filter((score) => score <= highestFalse).sort((a, b) => b - a)
  const heights = cuts.map((_, index) => {
    const kept = listKept(answer, cuts[index + 1] ?? -Infinity)
    for (const orphan of render(response, claims, kept, writing).orphans) kept[orphan] = false
    const shown = claims.filter((_claim, at) => kept[at])
    const falseWeights = shown.map((claim) => (claim.label ? 0 : weightOf(claim, weights)))
    return sum(falseWeights) / Math.max(1, shown.length)
  })
  return through(cuts, heights)
}

type Shape = Pick<Loss, 'of'> & { outcome(alpha: number): string }

function gradedLosses(
  weights: Record<string, number>,
  cap: number,
  writing?: WriteOptions,
): Record<string, Shape> {
  return {
    'any-false': {
      of: (answer) => accumulated(falseSteps(answer, weights), Math.max),
      outcome: (alpha) =>
        `the gravest false claim left in an answer weighs at most ${roundedUp(alpha)}`,
    },
    'false-count': {
      of: (answer) =>
        accumulated(falseSteps(answer, weights, true), (height, rise) =>
          Math.min(1, height + rise / cap),
        ),
      outcome: (alpha) =>
        `at most ${roundedUp(alpha * cap)} false claims remain in an answer, ` +
        `counting no more than ${cap} in any one`,
    },
    'false-share': {
      of: (answer) =>
        accumulated(
          falseSteps(answer, weights),
          (height, rise) => height + rise / answer.claims.length,
        ),
      outcome: (alpha) =>
        `at most ${percentAtMost(alpha)} of an answer's original claims are false and remain`,
    },
    'false-share-kept': {
      of: (answer) => shareOfShown(answer, weights, writing),
      outcome: (alpha) =>
        `at most ${percentAtMost(alpha)} of the claims kept in an answer are false`,
    },
  }
}

/** What is known of the loss before any example is read. It throws if the options clash. */
export function lossKind(options: LossChoice): Pick<Loss, 'name' | 'isBinary' | 'isMonotone'> {
  const { loss: name = 'any-false', errorWeights, cap, maxFalse } = options
  const isBinary = name === 'any-false' && errorWeights === undefined
  if (cap !== undefined && name !== 'false-count') {
    throw new InputError(
      (option) =>
        `${option('cap')} belongs to ${option('loss', 'false-count')}. Add that, or leave ${option('cap')} out.`,
    )
  }
  if (maxFalse > 0 && !isBinary) {
    throw new InputError(
      (option) =>
        `${option('maxFalse')} goes only with the unweighted ${option('loss', 'any-false')}: the other losses count every ` +
        'false claim. Leave one of them out.',
    )
  }
  return { name, isBinary, isMonotone: name !== 'false-share-kept' }
}

/** `writing` is needed only for a stored calibration, whose rules may be older than the newest. */
export function lossOf(options: LossChoice, criterion: Criterion, writing?: WriteOptions): Loss {
  const kind = lossKind(options)
  if (kind.isBinary) {
    return {
      ...kind,
      of: (answer) => [{ at: criterion.conformity(answer), rise: 1 }],
      bound: (alpha) => criterion.bound(1 - alpha),
    }
  }
  const { errorWeights, cap = DEFAULT_CAP } = options
  const { of, outcome } = gradedLosses(errorWeights ?? {}, cap, writing)[kind.name]
  const listed = Object.entries(errorWeights ?? {}).map(([type, weight]) => `${type} ${weight}`)
  const weighting = errorWeights ? ` (errors weigh: ${listed.join(', ')}, any other 1)` : ''
  return { ...kind, of, bound: (alpha) => ({ outcome: outcome(alpha) + weighting }) }
}
