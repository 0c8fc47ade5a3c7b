import { lossKind, lossOf } from '../../core/loss.ts'
import type { Method } from '../../core/method.ts'
import { writeThreshold } from '../../core/threshold.ts'
import { type FixedRule, fixedThreshold } from '../fixed-threshold.ts'
import {
  boundTerms,
  certifiedThreshold,
  certifyOptions,
  DEFAULT_DELTA,
  fewestToCertify,
} from './certify.ts'
import { checkShown, fewestAmongShown, fitAmongShown, shownOptions } from './shown.ts'
import { riskTerms } from './terms.ts'

const rcpsOptions = { ...certifyOptions, ...shownOptions }

/**
 * Risk-controlling prediction sets (Bates, Angelopoulos, Lei, Malik and Jordan 2021): with
 * confidence 1 − delta, this very threshold has a mean loss of at most alpha. Void unless the
 * examples are independent draws from the traffic.
 */
export const rcps: Method<'rcps', typeof rcpsOptions, FixedRule> = {
  name: 'rcps',
  summary: 'one threshold; its average loss is at most alpha, with confidence 1 - delta',
  options: rcpsOptions,
  data: ({ delta = DEFAULT_DELTA, among }) => ({ delta, shortLabels: among === 'shown' }),
  ...fixedThreshold,
  isDefaultFor: (options) => !lossKind({ loss: options.loss, maxFalse: 0 }).isMonotone,

  needs(options) {
    checkShown(options)
    return options.among === 'shown' ? fewestAmongShown(options) : fewestToCertify(options)
  },

  fit(task) {
    const { answers, criterion, options, random } = task
    if (options.among === 'shown') return fitAmongShown(task)
    const { alpha: risk, delta = DEFAULT_DELTA } = options
    const loss = lossOf(options, criterion)
    const threshold = certifiedThreshold(answers.map(loss.of), risk, options, random)
    return {
      rule: { threshold: writeThreshold(threshold) },
      terms: { ...riskTerms('rcps', loss, options, { risk, delta }), ...boundTerms(options) },
    }
  },
}
