import * as z from 'zod'
import { lossOf, lossOptions } from '../../core/loss.ts'
import { type Method, requireExamples } from '../../core/method.ts'
import { confidenceOptions, type Options, probability } from '../../core/options.ts'
import { writeThreshold } from '../../core/threshold.ts'
import { InputError } from '../../errors.ts'
import { fewestForQuantile } from '../../stats/conformal.ts'
import type { Staircase } from '../../stats/risk/staircase.ts'
import { expectedRiskThreshold } from '../../stats/risk/thresholds.ts'
import { guardedThreshold, slackFor } from '../../stats/synthetic/guardrail.ts'
import { type FixedRule, fixedThreshold } from '../fixed-threshold.ts'
import { certifiedThreshold, fewestToCertify } from './certify.ts'
import { requireMonotone, riskTerms, syntheticOf, withSlack } from './terms.ts'

const gespiOptions = {
  ...lossOptions,
  ...confidenceOptions,
  /** The most risk that a bad judge can add under `gespi`. By default, from the sets' sizes. */
  epsilon: probability
    .optional()
    .describe('gespi: the most risk that a bad judge can add (default: from the sizes)'),
  /** Under `gespi`, let a strict judge remove more as well. */
  oneSided: z.boolean().optional().describe('gespi: let a strict judge remove more as well'),
}
type GespiOptions = Options<typeof gespiOptions>

/** Without `epsilon`, a perfect judge is overruled at most this often. */
const OVERRULED = 0.1

const NO_GAIN =
  "People's labels give the same threshold at alpha and at alpha + epsilon, so the other labels " +
  'changed nothing, and the guarantee is weaker than it need be. Raise --epsilon, or use --method crc.'

function fewestFor(risk: number, options: GespiOptions): number {
  return options.delta === undefined ? fewestForQuantile(risk) : fewestToCertify(options, risk)
}

/**
 * General synthetic-powered inference (Bashari, Lee, Lotan, Dobriban and Romano 2025), around
 * conformal risk control or, with delta, around RCPS. The mean loss is at most alpha + epsilon for
 * any synthetic labels. Void if traffic is not exchangeable with the examples that people labelled.
 */
export const gespi: Method<'gespi', typeof gespiOptions, FixedRule> = {
  name: 'gespi',
  summary: 'few labels from people and many from a judge; pooled, at a risk of epsilon more',
  options: gespiOptions,
  data: ({ delta }) => ({ judged: true, delta }),
  ...fixedThreshold,

  needs(options) {
    requireMonotone('gespi', options)
    const { alpha, epsilon = Math.min(alpha, (1 - alpha) / 2) } = options
    if (alpha + epsilon < 1) return fewestFor(alpha + epsilon, options)
    throw new InputError(
      (option) =>
        `${option('alpha')} and ${option('epsilon')} add up to 1 or more, which guarantees nothing.`,
    )
  },

  fit(task) {
    const { answers, criterion, options, random } = task
    const { alpha, delta, oneSided } = options
    const loss = lossOf(options, criterion)
    const real = answers.map(loss.of)
    const synthetic = syntheticOf('gespi', task).map(loss.of)
    const { epsilon = slackFor(real.length, synthetic.length, alpha, OVERRULED) } = options
    const risk = Number((alpha + epsilon).toFixed(15))
    requireExamples(real.length, fewestFor(risk, options), options)
    requireExamples(real.length + synthetic.length, fewestFor(alpha, options), options)

    const run = (losses: readonly Staircase[], bound: number): number =>
      delta === undefined
        ? expectedRiskThreshold(losses, bound)
        : certifiedThreshold(losses, bound, options, random)
    const guard = run(real, risk)
    // Two runs of the betting bound need not nest, and the guarantee rests on the guard alone.
    const base = oneSided ? undefined : Math.max(guard, run(real, alpha))
    const threshold = guardedThreshold({ base, guard, pool: run([...real, ...synthetic], alpha) })
    return {
      rule: { threshold: writeThreshold(threshold) },
      terms: withSlack(riskTerms('gespi', loss, options, { risk, delta }), options),
      notes: base === guard && epsilon > 0 ? [NO_GAIN] : [],
    }
  },
}
