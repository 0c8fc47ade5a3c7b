import { z } from 'zod'
import { LOSS_OPTIONS, lossOf } from '../../core/loss.ts'
import type { Method } from '../../core/method.ts'
import { writeThreshold } from '../../core/threshold.ts'
import { InputError } from '../../errors.ts'
import { fewestForQuantile } from '../../stats/conformal.ts'
import { expectedRiskThreshold } from '../../stats/risk/thresholds.ts'
import { checkDesign, designOptions } from '../design/design.ts'
import { fixedThreshold } from '../fixed-threshold.ts'
import { adaptiveRiskSchema, fitAdaptiveRisk, loadAdaptiveRisk } from './adaptive-risk.ts'
import { requireMonotone, riskTerms } from './terms.ts'

const rule = z.union([fixedThreshold.rule, adaptiveRiskSchema])

/**
 * Conformal risk control (Angelopoulos, Bates, Fisch, Lei and Schuster 2024): a new answer's
 * expected loss is at most alpha, within every group if there are any. Void if traffic is not
 * exchangeable with the examples.
 */
export const crc: Method<z.output<typeof rule>> = {
  summary: 'the average loss is at most alpha; with groups or features, within every group',
  options: [...LOSS_OPTIONS, ...designOptions, 'learnGroups'],
  rule,

  needs(options) {
    requireMonotone('crc', options)
    checkDesign(options)
    if (options.learnGroups && options.streaming) {
      throw new InputError(
        'Learned groups depend on the whole answer, so they cannot be used with --streaming. ' +
          'Leave one of them out, or name your own --groups.',
      )
    }
    return fewestForQuantile(options.alpha)
  },

  fit(task) {
    const { answers, criterion, options } = task
    const loss = lossOf(options, criterion)
    if (options.groups || options.features || options.learnGroups) {
      return fitAdaptiveRisk(task, loss)
    }
    const threshold = expectedRiskThreshold(answers.map(loss.of), options.alpha)
    return {
      rule: { threshold: writeThreshold(threshold) },
      terms: riskTerms('crc', loss, options, { risk: options.alpha }),
    }
  },

  load: (stored, terms) =>
    'threshold' in stored ? fixedThreshold.load(stored) : loadAdaptiveRisk(stored, terms),
}
