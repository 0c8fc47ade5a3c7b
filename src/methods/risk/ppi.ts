import * as z from 'zod'
import { judgedOnly, type Rated } from '../../core/answer.ts'
import { type Loss, lossOf, lossOptions } from '../../core/loss.ts'
import type { FitTask, Method } from '../../core/method.ts'
import { confidenceOptions, type Options } from '../../core/options.ts'
import { writeThreshold } from '../../core/threshold.ts'
import { InputError } from '../../errors.ts'
import { shuffled } from '../../stats/random.ts'
import { betting } from '../../stats/risk/betting.ts'
import { centralLimit } from '../../stats/risk/bounds.ts'
import {
  binaryThreshold,
  type Pair,
  powerTuning,
  rectified,
} from '../../stats/risk/prediction-powered.ts'
import { heightAt } from '../../stats/risk/staircase.ts'
import { expectedRiskThreshold, scanThreshold } from '../../stats/risk/thresholds.ts'
import { type FixedRule, fixedThreshold } from '../fixed-threshold.ts'
import { boundOf, boundTerms, certifyOptions, DEFAULT_DELTA, fewestToCertify } from './certify.ts'
import { riskTerms } from './terms.ts'

const ppiOptions = {
  ...lossOptions,
  ...confidenceOptions,
  bound: certifyOptions.bound,
  /** How far `ppi` leans on the judge, from 0 to 1. Tuned by default. */
  judgeWeight: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .describe('ppi: how far to lean on the judge, from 0 to 1 (default: tuned)'),
}
type PpiOptions = Options<typeof ppiOptions>

const BOUNDS = ['binomial', 'wsr', 'clt']
/** The share of the pairs that tunes the judge's weight, when none were used to learn the score. */
const TUNING_SHARE = 0.1

const SAME_TRAFFIC =
  'This assumes that the answers which people labelled were picked at random from those that the ' +
  'judge labelled.'

function asJudged(answer: Rated, { unlabelled }: PpiOptions): Rated {
  return { ...answer, claims: judgedOnly(answer.claims, unlabelled) }
}

function pairsIn(answers: readonly Rated[], options: PpiOptions): Pair<Rated>[] {
  return answers
    .filter(({ claims }) => claims.length === 0 || claims.some(({ judge }) => judge !== undefined))
    .map((answer) => ({ truth: answer, imputed: asJudged(answer, options) }))
}

function mapPairs<From, To>(pairs: readonly Pair<From>[], to: (from: From) => To): Pair<To>[] {
  return pairs.map(({ truth, imputed }) => ({ truth: to(truth), imputed: to(imputed) }))
}

/** The judge's weight, and the pairs that had no part in choosing it. */
function tune(
  pairs: Pair<Rated>[],
  loss: Loss,
  task: FitTask<PpiOptions>,
): [number, Pair<Rated>[]] {
  const { options, training, judged } = task
  if (options.judgeWeight !== undefined) return [options.judgeWeight, pairs]
  const spare = pairsIn(training, options)
  const taken = spare.length > 0 ? 0 : Math.floor(TUNING_SHARE * pairs.length)
  const tuning = mapPairs([...spare, ...pairs.slice(0, taken)], loss.of)
  const likely = expectedRiskThreshold(
    tuning.map(({ truth }) => truth),
    options.alpha,
  )
  const there = mapPairs(tuning, (staircase) => heightAt(staircase, likely))
  return [powerTuning(there, pairs.length / judged.length), pairs.slice(taken)]
}

function thresholdFor(allPairs: Pair<Rated>[], loss: Loss, task: FitTask<PpiOptions>): number {
  const { options, criterion, random } = task
  const { alpha, delta = DEFAULT_DELTA } = options
  const unlabelled = shuffled(task.judged, random).map((answer) => asJudged(answer, options))
  const bound = boundOf(options)
  if (bound === 'binomial') {
    const { conformity } = criterion
    return binaryThreshold(mapPairs(allPairs, conformity), unlabelled.map(conformity), alpha, delta)
  }
  const [weight, pairs] = tune(shuffled(allPairs, random), loss, task)
  const values = rectified(mapPairs(pairs, loss.of), unlabelled.map(loss.of), weight)
  const test = bound === 'clt' ? centralLimit : betting(1 + 2 * weight)
  return scanThreshold(values, (samples) => test(samples, alpha, delta))
}

function requirePools(paired: number, judged: number): void {
  if (paired === 0) {
    throw new InputError(
      (option) =>
        'The method "ppi" corrects the judge by answers that have both a "label" and a "judge" on ' +
        'their claims, and there are none. Run "claimgate label" on the whole set, or use ' +
        `${option('method', 'gespi')}, which needs no pairs.`,
    )
  }
  if (judged < paired) {
    throw new InputError(
      (option) =>
        `The method "ppi" needs at least as many answers with judge labels alone as with both kinds, ` +
        `and there are ${judged} against ${paired}. Add answers and run "claimgate label", or use ` +
        `${option('method', 'rcps')}, which makes the same guarantee without a judge.`,
    )
  }
}

/**
 * Semi-supervised risk control (Einbinder, Ringel and Romano 2024): the guarantee of RCPS, however
 * biased the judge. Void unless both kinds of example are independent draws from the traffic.
 */
export const ppi: Method<'ppi', typeof ppiOptions, FixedRule> = {
  name: 'ppi',
  summary: "the guarantee of rcps, from a judge's labels corrected by people's on the same answers",
  options: ppiOptions,
  data: ({ delta = DEFAULT_DELTA }) => ({ judged: true, delta }),
  ...fixedThreshold,

  needs(options) {
    if (options.bound !== undefined && !BOUNDS.includes(options.bound)) {
      throw new InputError(
        (option) => `The method "ppi" takes ${option('bound')} ${BOUNDS.join(', ')}. Or use rcps.`,
      )
    }
    if (options.judgeWeight !== undefined && boundOf(options) === 'binomial') {
      throw new InputError(
        (option) => `${option('judgeWeight')} needs ${option('bound', 'wsr')} or clt.`,
      )
    }
    return fewestToCertify(options)
  },

  fit(task) {
    const { answers, judged, criterion, options } = task
    const { alpha: risk, delta = DEFAULT_DELTA } = options
    const pairs = pairsIn(answers, options)
    requirePools(pairs.length, judged.length)
    const loss = lossOf(options, criterion)
    const threshold = thresholdFor(pairs, loss, task)
    if (threshold === Infinity) {
      throw new InputError(
        (option) =>
          `With ${pairs.length} answers labelled both ways and ${judged.length} by the judge alone, ` +
          `"ppi" cannot certify alpha ${risk} even if everything is removed. Label more, raise ` +
          `${option('alpha')}, or use ${option('method', 'rcps')} or gespi, which need fewer.`,
      )
    }
    const { assumptions = [], ...bound } = boundTerms(options)
    const unpaired = answers.length - pairs.length
    return {
      rule: { threshold: writeThreshold(threshold) },
      terms: {
        ...riskTerms('ppi', loss, options, { risk, delta }),
        ...bound,
        assumptions: [SAME_TRAFFIC, ...assumptions],
      },
      notes: unpaired > 0 ? [`Left out ${unpaired} labelled examples that the judge has not.`] : [],
    }
  },
}
