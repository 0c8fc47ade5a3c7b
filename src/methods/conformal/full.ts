import * as z from 'zod'
import { type Rated, readFirstScore } from '../../core/answer.ts'
import { marginalTerms } from '../../core/guarantee.ts'
import { type Method, requireExamples } from '../../core/method.ts'
import { findRange } from '../../core/profile.ts'
import { readThreshold, thresholdSchema, writeThreshold } from '../../core/threshold.ts'
import { fewestForQuantile } from '../../stats/conformal.ts'
import { fullConformal } from '../../stats/full-conformal/interval.ts'
import { matrixOf } from '../../stats/learning/matrix.ts'
import { scalingOf, standardise } from '../../stats/learning/scaling.ts'
import { standardDeviation } from '../../stats/summary.ts'
import {
  checkDesign,
  type Design,
  designOptions,
  designSchema,
  loadRows,
  ruleOn,
  UNLIKE_EXAMPLES,
} from '../design/design.ts'
import { checkPresent, parseFeature } from '../design/features.ts'

const regressionSchema = z.enum(['ridge', 'lasso'])

const fullOptions = {
  /** How `full` predicts each answer's threshold: debiased `ridge` (the default), or `lasso`, which drops idle features. */
  regression: regressionSchema
    .optional()
    .describe("full: how each answer's threshold is predicted (default: ridge)"),
  features: designOptions.features,
}

const rule = z.object({
  regression: regressionSchema,
  alpha: z.number(),
  streaming: z.boolean(),
  design: designSchema,
  examples: z
    .array(z.object({ row: z.array(z.number()), lowest: z.number(), conformity: thresholdSchema }))
    .min(1),
})

type Rule = z.output<typeof rule>

// Stored calibrations are refitted with these for each answer, so they must never change.
const RIDGE_PENALTY = 50
/** In standard errors of a standardised feature's correlation with the target. */
const LASSO_PENALTY = 2
/** A constant column this large is an intercept that the penalty hardly touches. */
const INTERCEPT = 1000
/** In spreads of the lowest scores. */
const FLOOR_MARGIN = 0.01

/** A stream knows only its first claim, and a greeting's top score says nothing of the others. */
function findLowest(answer: Rated, streaming: boolean): number {
  const { scores, roles } = answer
  if (streaming) return roles?.[0]?.isPlain ? 0 : readFirstScore(answer)
  return scores.reduce((a, b) => Math.min(a, b), scores[0] ?? 0)
}

function planFeatures(
  answers: readonly Rated[],
  named: readonly string[] | undefined,
  streaming: boolean,
): Design['features'] {
  const usual = streaming ? ['firstScore'] : ['meanScore', 'maxScore', 'claimCount']
  if (!named) return usual.map((name) => ({ name, mayLack: false }))
  return [...new Set(named)].map((name) => {
    const feature = parseFeature(name)
    checkPresent(feature, answers)
    const range = findRange(answers.flatMap((answer) => feature.of(answer) ?? []))
    return { name, mayLack: false, range }
  })
}

function warnOfGap(name: string, lacking: number): string {
  return `The feature "${name}" is missing or not a number in ${lacking} of the examples. They were left out, and an answer that lacks it will be withheld.`
}

/** The scales, the floor and the penalty all count the new answer in, so that the fit is symmetric. */
function findThreshold(
  { regression, alpha, examples }: Rule,
  row: number[],
  lowest: number,
): number {
  const table = matrixOf([...examples.map((example) => example.row), row])
  const { rows, columns, values } = standardise(table, scalingOf(table))
  const features = Array.from({ length: rows }, (_, at) => [
    INTERCEPT,
    ...values.subarray(at * columns + 1, (at + 1) * columns),
  ])
  const lows = [...examples.map((example) => example.lowest), lowest]
  const spread = standardDeviation(lows) || 1
  const floor = lows.reduce((a, b) => Math.min(a, b)) - FLOOR_MARGIN * spread
  const isRidge = regression === 'ridge'
  const { upperBound } = fullConformal({
    features: features.slice(0, -1),
    targets: examples.map(
      ({ conformity }) => Math.max(0, readThreshold(conformity) - floor) / spread,
    ),
    regression,
    penalty: isRidge ? RIDGE_PENALTY : LASSO_PENALTY * Math.sqrt(rows),
    debias: isRidge,
  })
  return floor + spread * upperBound(features[rows - 1], alpha)
}

/**
 * Full conformal regression of the threshold that an answer needs, by debiased ridge or by the lasso
 * (Guha, Ndiaye and Huo 2023). A new answer succeeds with probability at least 1 − alpha, on average
 * over all answers. Void if traffic is not exchangeable with the examples.
 */
export const full: Method<'full', typeof fullOptions, Rule> = {
  name: 'full',
  summary: 'a threshold for each answer, from a regression on a few dozen labels',
  options: fullOptions,
  rule,
  isSpecialised: true,

  needs(given) {
    checkDesign(given)
    return fewestForQuantile(given.alpha)
  },

  fit({ answers, criterion, options: given }) {
    const { alpha, maxFalse, streaming, regression = 'ridge' } = given
    const design = { groupings: [], features: planFeatures(answers, given.features, streaming) }
    const place = loadRows(design)
    const examples = answers.flatMap((answer) => {
      const placed = place(answer)
      if ('reason' in placed) return []
      const conformity = writeThreshold(criterion.conformity(answer))
      return { row: placed.row, lowest: findLowest(answer, streaming), conformity }
    })
    const unit = 'examples that have every feature'
    requireExamples(examples.length, fewestForQuantile(alpha), given, unit)
    const level = 1 - alpha
    return {
      rule: { regression, alpha, streaming, design, examples },
      terms: marginalTerms('full', criterion.bound(level), { level, maxFalse }),
      units: examples.length,
      notes: design.features.flatMap(({ name }) => {
        const { of } = parseFeature(name)
        const lacking = answers.filter((answer) => of(answer) === undefined).length
        return lacking === 0 ? [] : warnOfGap(name, lacking)
      }),
    }
  },

  load(stored) {
    const place = loadRows(stored.design)
    return (answer) => {
      const placed = place(answer)
      if ('reason' in placed) return { threshold: Infinity, reason: placed.reason }
      return ruleOn(placed, (row) => {
        const threshold = findThreshold(stored, row, findLowest(answer, stored.streaming))
        return Number.isFinite(threshold)
          ? { threshold }
          : { threshold: Infinity, reason: UNLIKE_EXAMPLES }
      })
    }
  },
}
