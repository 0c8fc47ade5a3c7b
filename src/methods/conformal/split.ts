import { marginalTerms } from '../../core/guarantee.ts'
import type { Method } from '../../core/method.ts'
import { confidenceOptions } from '../../core/options.ts'
import { writeThreshold } from '../../core/threshold.ts'
import { conformalQuantile, fewestForQuantile } from '../../stats/conformal.ts'
import { type FixedRule, fixedThreshold } from '../fixed-threshold.ts'

/**
 * Conformal factuality (Mohri and Hashimoto 2024): a new answer succeeds with probability at least
 * 1 − alpha. Void if traffic is not exchangeable with the examples.
 */
export const split: Method<'split', typeof confidenceOptions, FixedRule> = {
  name: 'split',
  summary: 'one threshold; the guarantee holds on average over all answers',
  options: confidenceOptions,
  ...fixedThreshold,

  data: ({ delta }) => ({ shortLabels: true, delta }),
  needs: ({ alpha, delta }) => fewestForQuantile(alpha, delta),

  fit({ answers, criterion, options: { alpha, delta, maxFalse } }) {
    const threshold = conformalQuantile(answers.map(criterion.conformity), alpha, delta)
    const level = 1 - alpha
    return {
      rule: { threshold: writeThreshold(threshold) },
      terms: marginalTerms('split', criterion.bound(level), { level, maxFalse, delta }),
    }
  },
}
