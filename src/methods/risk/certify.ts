import * as z from 'zod'
import type { Terms } from '../../core/guarantee.ts'
import { lossKind, lossOptions } from '../../core/loss.ts'
import { confidenceOptions, type Options } from '../../core/options.ts'
import { InputError } from '../../errors.ts'
import { type Random, shuffled } from '../../stats/random.ts'
import { betting } from '../../stats/risk/betting.ts'
import * as bounds from '../../stats/risk/bounds.ts'
import type { MeanTest } from '../../stats/risk/envelope.ts'
import type { Staircase } from '../../stats/risk/staircase.ts'
import { scanThreshold } from '../../stats/risk/thresholds.ts'

const BOUND_NAMES = [
  'binomial',
  'wsr',
  'hoeffding',
  'hoeffding-bentkus',
  'bernstein',
  'pinelis-utev',
  'clt',
] as const

type BoundName = (typeof BOUND_NAMES)[number]

export const certifyOptions = {
  ...lossOptions,
  ...confidenceOptions,
  /** How a mean loss is bounded. By default `binomial` for `any-false`, else `wsr`. */
  bound: z
    .enum(BOUND_NAMES)
    .optional()
    .describe('How a mean loss is bounded (default: binomial for any-false, else wsr)'),
  /** For `bound: 'pinelis-utev'`: a known bound on the loss's standard deviation over its mean. */
  variation: z
    .number()
    .positive()
    .optional()
    .describe("pinelis-utev: a known bound on the loss's standard deviation over its mean"),
}
export type CertifyOptions = Options<typeof certifyOptions>

export const DEFAULT_DELTA = 0.1

const TESTS: Record<Exclude<BoundName, 'pinelis-utev'>, MeanTest> = {
  binomial: bounds.binomial,
  wsr: betting(),
  hoeffding: bounds.hoeffding,
  'hoeffding-bentkus': bounds.hoeffdingBentkus,
  bernstein: bounds.empiricalBernstein,
  clt: bounds.centralLimit,
}

export function boundOf(options: CertifyOptions): BoundName {
  const { isBinary } = lossKind(options)
  const { bound = isBinary ? 'binomial' : 'wsr', variation } = options
  if (bound === 'binomial' && !isBinary) {
    throw new InputError(
      (option) =>
        `The binomial bound covers only the unweighted ${option('loss', 'any-false')}. Use ${option('bound', 'wsr')}.`,
    )
  }
  if ((bound === 'pinelis-utev') !== (variation !== undefined)) {
    throw new InputError(
      (option) =>
        `${option('bound', 'pinelis-utev')} and ${option('variation')} go together: it needs a bound on the loss's standard ` +
        `deviation over its mean that you know beforehand. If you have none, use ${option('bound', 'wsr')}.`,
    )
  }
  return bound
}

function testOf(options: CertifyOptions): MeanTest {
  const bound = boundOf(options)
  return bound === 'pinelis-utev' ? bounds.pinelisUtev(options.variation ?? 0) : TESTS[bound]
}

/** The normal approximation passes with two examples, so the exact bound sets a floor under all. */
export function fewestToCertify(options: CertifyOptions, risk = options.alpha): number {
  const { delta = DEFAULT_DELTA } = options
  const tests = [bounds.binomial, testOf(options)]
  return Math.max(...tests.map((test) => bounds.fewestToCertify(test, risk, delta)))
}

/** A threshold whose mean loss is at most `risk`, with confidence 1 − delta. */
export function certifiedThreshold(
  losses: readonly Staircase[],
  risk: number,
  options: CertifyOptions,
  random: Random,
): number {
  const { delta = DEFAULT_DELTA } = options
  const test = testOf(options)
  // A set sorted by label or by date would mislead the betting bound.
  return scanThreshold(shuffled(losses, random), (samples) => test(samples, risk, delta))
}

/** What the choice of bound adds to a guarantee. */
export function boundTerms({ bound, variation }: CertifyOptions): Partial<Terms> {
  if (bound === 'clt') {
    return { proven: false, assumptions: ['The bound is asymptotic: a normal approximation.'] }
  }
  if (variation === undefined) return {}
  return {
    assumptions: [
      `This assumes that the loss's standard deviation is at most ${variation} times its mean.`,
    ],
  }
}
