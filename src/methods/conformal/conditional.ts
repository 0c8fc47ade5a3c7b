import * as z from 'zod'
import type { FitTask, Method } from '../../core/method.ts'
import { fewestForQuantile } from '../../stats/conformal.ts'
import {
  checkDesign,
  designSchema,
  designTerms,
  loadDesign,
  planDesign,
  ruleOn,
} from '../design/design.ts'
import {
  type ConditionalOptions,
  conditionalOptions,
  cutoffsSchema,
  fitCutoffs,
  loadCutoffs,
} from './cutoffs.ts'

const rule = z.object({ design: designSchema, alpha: z.number(), ...cutoffsSchema.shape })

/** With nothing named to condition on, the examples' own `group` is what the user means. */
function withDefaultGroups({ options, answers }: FitTask<ConditionalOptions>): ConditionalOptions {
  const isBare = !options.groups && !options.features
  const hasGroups = answers.some(({ group }) => group?.length)
  return isBare && hasGroups ? { ...options, groups: ['group'] } : options
}

/**
 * Conditional conformal factuality (Cherian, Gibbs and Candès 2024, theorem 3.1): a new answer
 * succeeds with probability at least 1 − alpha within every group, and under every non-negative
 * linear reweighting by the features. Void if, so reweighted, traffic is unlike the examples.
 */
export const conditional: Method<
  'conditional',
  typeof conditionalOptions,
  z.output<typeof rule>
> = {
  name: 'conditional',
  summary: 'a threshold for each answer; the guarantee holds within every group',
  options: conditionalOptions,
  rule,

  needs(options) {
    checkDesign(options)
    return fewestForQuantile(options.alpha)
  },

  fit(task) {
    const { alpha, maxFalse } = task.options
    const planned = planDesign(task.answers, withDefaultGroups(task))
    const { design, notes } = planned
    if (design.groupings.length + design.features.length === 0) {
      notes.push('There is nothing to condition on. Name some with --groups or --features.')
    }
    const level = 1 - alpha
    return {
      rule: { design, alpha, ...fitCutoffs(planned, alpha, task) },
      terms: {
        method: 'conditional',
        level,
        maxFalse,
        ...designTerms(design),
        proven: true,
        bound: task.criterion.bound(level),
      },
      notes,
    }
  },

  load({ design, alpha, ...cutoffs }) {
    const place = loadDesign(design)
    const cut = loadCutoffs(cutoffs)
    return (answer) => {
      const placed = place(answer)
      if ('reason' in placed) return { threshold: Infinity, reason: placed.reason }
      return ruleOn(placed, (row) => cut(answer, row, alpha))
    }
  },
}
