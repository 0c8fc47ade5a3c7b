// A guarantee about the answers that people see: of those shown, at most alpha fail.
import * as z from 'zod'
import { findLastStand } from '../../claims/reading/ties.ts'
import type { Rated } from '../../core/answer.ts'
import { marginalTerms, percent } from '../../core/guarantee.ts'
import { lossKind } from '../../core/loss.ts'
import type { FitTask, Fitted } from '../../core/method.ts'
import type { Options } from '../../core/options.ts'
import { assertsNothing, findWithholding } from '../../core/showing.ts'
import { writeThreshold } from '../../core/threshold.ts'
import { InputError } from '../../errors.ts'
import { fewestForQuantile } from '../../stats/conformal.ts'
import { chooseStart, type Selective, selectiveThreshold } from '../../stats/risk/selective.ts'
import type { FixedRule } from '../fixed-threshold.ts'
import { setAside } from '../set-aside.ts'
import { boundOf, type certifyOptions, DEFAULT_DELTA } from './certify.ts'

export const shownOptions = {
  /** `shown` leaves withheld answers out of the guarantee. By default, they count as successes. */
  among: z
    .enum(['all', 'shown'])
    .optional()
    .describe('shown: the guarantee is about the answers that are not withheld (default: all)'),
  /** With `among: 'shown'`: an answer that keeps less than this share of its claims is withheld. */
  minKept: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .describe('With --among shown: withhold an answer that keeps less than this share'),
}

type ShownOptions = Options<typeof certifyOptions & typeof shownOptions>

/** The share of the examples that choose where testing starts, if none taught the score. */
const PILOT_SHARE = 0.15

export function checkShown(options: ShownOptions): void {
  if (options.among !== 'shown') {
    if (options.minKept === undefined) return
    throw new InputError(
      (option) =>
        `A fit takes ${option('minKept')} only with ${option('among', 'shown')}. Any other guarantee holds ` +
        'whatever its value, so set it when you filter.',
    )
  }
  if (lossKind(options).isBinary && boundOf(options) === 'binomial') return
  throw new InputError(
    (option) =>
      `${option('among', 'shown')} counts the answers that fail, with an exact bound. Leave out ` +
      `${option('loss')}, ${option('errorWeights')} and ${option('bound')}.`,
  )
}

export function fewestAmongShown({ alpha, delta = DEFAULT_DELTA }: ShownOptions): number {
  return Math.ceil(fewestForQuantile(alpha, delta) / (1 - PILOT_SHARE))
}

/** Void unless the examples are independent draws from the traffic. */
export function fitAmongShown(task: FitTask<ShownOptions>): Fitted<FixedRule> {
  const { criterion, options, version } = task
  const { alpha, delta = DEFAULT_DELTA, maxFalse, minKept } = options
  const select = (answer: Rated): Selective => {
    const withheld = findWithholding(answer, { version, minKept })
    // Flag mode shows a false heading that would be withheld for standing alone, so that counts too.
    const reach = minKept ? withheld : findLastStand(answer.scores, answer.roles)
    const fails = Math.min(criterion.conformity(answer), reach)
    // "I do not know" is the model's own way to withhold, so it must not make up for failures.
    return { selected: assertsNothing(answer) ? fails : Math.max(withheld, fails), fails }
  }
  const { learning, answers } = setAside(task, PILOT_SHARE)
  const cases = answers.map(select)
  const start = chooseStart(learning.map(select), cases.length, alpha, delta)
  const threshold = selectiveThreshold(cases, start, alpha, delta)
  const shown = cases.filter(({ selected }) => selected > threshold).length
  const level = 1 - alpha
  return {
    rule: { threshold: writeThreshold(threshold) },
    terms: {
      ...marginalTerms('rcps', criterion.bound(level), { level, maxFalse, delta }),
      among: 'shown',
      extent: { over: 'shown' },
      ...(minKept && {
        minKept,
        remarks: [`An answer that keeps under ${percent(minKept)} of its claims is withheld.`],
      }),
    },
    units: Math.max(1, shown),
    isOutOfReach: threshold === Infinity,
    notes: [`This threshold shows ${shown} of the ${cases.length} examples that tested it.`],
  }
}
