import * as z from 'zod'
import type { Rated } from '../../core/answer.ts'
import { splitByCluster } from '../../core/clusters.ts'
import { valuesOf } from '../../core/example.ts'
import { type Bound, type DraftTerms, percent, quoted, wordPromise } from '../../core/guarantee.ts'
import { type FitTask, type Method, requireExamples } from '../../core/method.ts'
import { type Options, probability } from '../../core/options.ts'
import { InputError, type SpellOption, TooFewExamplesError } from '../../errors.ts'
import { fewestForQuantile } from '../../stats/conformal.ts'
import { mean } from '../../stats/summary.ts'
import {
  checkDesign,
  type Design,
  designSchema,
  designTerms,
  loadDesign,
  type PlannedDesign,
  POOLED,
  planDesign,
  ruleOn,
  UNLIKE_EXAMPLES,
} from '../design/design.ts'
import { conditionalOptions, cutoffsSchema, fitCutoffs, loadCutoffs } from './cutoffs.ts'
import {
  alphaGrid,
  learnedAlpha,
  learnedLevelsSchema,
  learnLevels,
  type Placed,
  reaches,
} from './learned-levels.ts'

const SHARE = 'expected a share above 0 and at most 1, such as 0.7'
const LEVEL = 'expected a chance of success from 0.5 to under 1, such as 0.99'

const adaptiveOptions = {
  ...conditionalOptions,
  /** Lower an answer's level as far as it takes to keep this share of its claims. */
  retain: z
    .number(SHARE)
    .gt(0, SHARE)
    .lte(1, SHARE)
    .optional()
    .describe("Lower an answer's level as far as it takes to keep this share of its claims"),
  /** With `retain`, the most risk accepted for any answer. Default 0.5. */
  maxAlpha: probability
    .optional()
    .describe('With --retain, the most risk accepted for any answer (default: 0.5)'),
  /** A level for each group, such as `{ medical: 0.99 }`. The others get 1 − `alpha`. */
  levels: z
    .record(z.string(), z.number(LEVEL).gte(0.5, LEVEL).lt(1, LEVEL))
    .optional()
    .describe('A level for each group, such as medical=0.99. Other groups get 1 - alpha'),
}
type AdaptiveOptions = Options<typeof adaptiveOptions>

/** The guarantee made to one answer. Levels and groups are calibrated side by side, not crossed. */
function issuedStatement(terms: DraftTerms, bound: Bound, { groupings }: Design): string {
  const fields = quoted(groupings.map(({ field }) => field))
  const remarks = fields
    ? [`Each group by ${fields} gets at least the mean of the levels given in it.`]
    : []
  return wordPromise({ ...terms, bound, extent: { over: 'level' }, remarks })
}

/** The levels that an operator set for some groups, and the alpha of all the others. */
export const fixedLevelsSchema = z.object({
  named: z.array(z.object({ field: z.string(), group: z.string(), alpha: z.number() })),
  otherwise: z.number(),
  /** All that any example was given, ascending. */
  alphas: z.array(z.number()).min(1),
})

export type FixedLevels = z.output<typeof fixedLevelsSchema>

const MOST_CHOICES_SHOWN = 20

/** 1 − x without the rounding error that would make 0.1 and 1 − 0.9 two levels. */
export function complement(probability: number): number {
  return Number((1 - probability).toFixed(12))
}

/** An answer in several named groups gets the strictest of their levels. */
export function fixedAlpha(answer: Rated, levels: Omit<FixedLevels, 'alphas'>): number {
  const own = levels.named.filter(({ field, group }) => valuesOf(answer, field).includes(group))
  return own.length > 0 ? Math.min(...own.map(({ alpha }) => alpha)) : levels.otherwise
}

/** The groups that `name` stands for, written as `medical` or `group=medical`, with their sizes. */
function groupsNamed(
  name: string,
  fields: readonly string[],
  answers: readonly Rated[],
): { field: string; group: string; size: number }[] {
  const found = fields.flatMap((field) => {
    const group = name.startsWith(`${field}=`) ? name.slice(field.length + 1) : name
    const size = answers.filter((answer) => valuesOf(answer, field).includes(group)).length
    return size > 0 ? { field, group, size } : []
  })
  if (found.length > 0) return found
  const seen = fields.flatMap((field) => answers.flatMap((answer) => valuesOf(answer, field)))
  const choices = [...new Set(seen)].sort().slice(0, MOST_CHOICES_SHOWN)
  throw new InputError(
    (option) =>
      `${option('levels')} names "${name}", but no calibrating example is in such a group by ${quoted(fields)}. ` +
      `Choose from ${quoted(choices)}, or name another field with ${option('groups')}.`,
  )
}

/** Checks the operator's levels against the examples. A level that cannot be met is an error. */
export function planFixedLevels(
  levels: Readonly<Record<string, number>>,
  fields: readonly string[],
  { answers, training, options: { alpha: otherwise } }: FitTask<AdaptiveOptions>,
): FixedLevels {
  const orLearnNothing = (option: SpellOption): string =>
    training.length > 0
      ? ` With ${option('combine', 'mean')}, none are set aside to learn the score.`
      : ''
  const named = Object.entries(levels).flatMap(([name, level]) =>
    groupsNamed(name, fields, answers).map(({ field, group, size }) => {
      const alpha = complement(level)
      const needed = fewestForQuantile(Math.min(alpha, otherwise))
      if (size >= needed) return { field, group, alpha }
      throw new TooFewExamplesError(
        (option) =>
          `Too few examples: "${group}" needs at least ${needed} to calibrate on at the level ${level}, ` +
          `and has ${size}. Label ${needed - size} more, or lower its level.${orLearnNothing(option)}`,
        answers.length + needed - size,
        answers.length,
      )
    }),
  )
  const alphas = new Set(answers.map((answer) => fixedAlpha(answer, { named, otherwise })))
  return { named, otherwise, alphas: [...alphas].sort((a, b) => a - b) }
}

const DEFAULT_RETAIN = 0.7
const DEFAULT_MAX_ALPHA = 0.5
/** The share of all examples that the levels are learned from, counting those the score used. */
const LEARNING_SHARE = 0.35
const FEWEST_TO_LEARN = 10

const rule = z.object({
  design: designSchema,
  levels: z.union([learnedLevelsSchema, fixedLevelsSchema]),
  /** One for each of the levels' alphas. Only a fit knows the words for a custom loss. */
  statements: z.array(z.string()),
  ...cutoffsSchema.shape,
})

type Rule = z.output<typeof rule>
type Plan = PlannedDesign & Pick<Rule, 'levels'>

function checkLevels({ alpha, retain, maxAlpha, levels }: AdaptiveOptions): void {
  if (levels && (retain !== undefined || maxAlpha !== undefined)) {
    throw new InputError(
      (option) =>
        `${option('levels')} fixes the levels, and ${option('retain')} and ${option('maxAlpha')} let them vary. Choose one or the other.`,
    )
  }
  if (maxAlpha !== undefined && maxAlpha < alpha) {
    throw new InputError(
      (option) =>
        `${option('maxAlpha', maxAlpha)} is under ${option('alpha', alpha)}, the least risk that an answer is given. Raise it.`,
    )
  }
}

function planFixed(task: FitTask<AdaptiveOptions>, levels: Record<string, number>): Plan {
  const { groups = ['group'] } = task.options
  const planned = planDesign(task.answers, { ...task.options, groups })
  return { ...planned, levels: planFixedLevels(levels, groups, task) }
}

function planLearned(task: FitTask<AdaptiveOptions>): Plan {
  const { answers, training, options, random } = task
  const { alpha, retain = DEFAULT_RETAIN, maxAlpha = Math.max(alpha, DEFAULT_MAX_ALPHA) } = options
  const wanted = Math.max(FEWEST_TO_LEARN, LEARNING_SHARE * (training.length + answers.length))
  const spare = answers.length - fewestForQuantile(alpha)
  const size = Math.min(spare, Math.ceil(wanted) - training.length)
  const [extra, calibrating] = splitByCluster(answers, size, random)
  const planned = planDesign(calibrating, options)
  const place = loadDesign(planned.design)
  const learning = [...training, ...extra].flatMap((answer) => {
    const placed = place(answer)
    return 'row' in placed ? { answer, row: placed.row } : []
  })
  requireExamples(learning.length, 1, options, 'further examples, to learn the levels from,')
  const aim = { retain, grid: alphaGrid(alpha, maxAlpha) }
  return { ...planned, levels: learnLevels(learning, planned.rows.length, aim, task) }
}

/** An answer's alpha, and its row with an indicator of that alpha, which is what calibrates it. */
function issue(placed: Placed, levels: Rule['levels']): { alpha: number; row: number[] } {
  const alpha = 'named' in levels ? fixedAlpha(placed.answer, levels) : learnedAlpha(placed, levels)
  return { alpha, row: [...placed.row, ...levels.alphas.map((each) => Number(each === alpha))] }
}

/**
 * Level-adaptive conformal factuality (Cherian, Gibbs and Candès 2024, theorem 3.2): of the answers
 * issued a level, at least that share succeed. The retention is an aim, and no part of the guarantee.
 * Void if traffic is not exchangeable with the examples.
 */
export const adaptive: Method<'adaptive', typeof adaptiveOptions, Rule> = {
  name: 'adaptive',
  summary: 'a level for each answer, to keep a share of its claims, or a level for each group',
  options: adaptiveOptions,
  rule,

  needs(options) {
    checkDesign(options)
    checkLevels(options)
    const { alpha, levels } = options
    if (!levels) return fewestForQuantile(alpha) + FEWEST_TO_LEARN
    return fewestForQuantile(Math.min(alpha, ...Object.values(levels).map(complement)))
  },

  fit(task) {
    const { options, criterion } = task
    const plan = options.levels ? planFixed(task, options.levels) : planLearned(task)
    const { design, answers, levels, notes } = plan
    const issued = answers.map((answer, at) => issue({ answer, row: plan.rows[at] }, levels))
    const rows = issued.map(({ row }) => row)
    const alphas = issued.map(({ alpha }) => alpha)
    const offered = levels.alphas.map(complement)
    // The guarantee of the whole calibration can be no more than its weakest level.
    const level = Math.min(...offered)
    const terms: DraftTerms = {
      method: 'adaptive',
      level,
      maxFalse: options.maxFalse,
      scope: designTerms(design).scope,
      proven: true,
      bound: criterion.bound(level),
      extent: { over: 'level', strongest: Math.max(...offered) },
      remarks:
        'retain' in levels
          ? [`Keeping ${percent(levels.retain)} of the claims is an aim, and is not guaranteed.`]
          : [],
    }
    const statements = offered.map((each) => issuedStatement(terms, criterion.bound(each), design))
    return {
      rule: { design, levels, statements, ...fitCutoffs({ answers, rows }, alphas, task) },
      terms,
      units: answers.length,
      notes,
    }
  },

  load({ design, levels, statements, ...cutoffs }) {
    const place = loadDesign(design)
    const cut = loadCutoffs(cutoffs)
    const offers = statements.map((statement, at) => {
      const own = { level: complement(levels.alphas[at]), statement }
      return { own, pooled: { ...POOLED.terms, ...own } }
    })
    return (answer) => {
      const placed = place(answer)
      if ('reason' in placed) return { threshold: Infinity, reason: placed.reason }
      const { alpha, row } = issue({ answer, row: placed.row }, levels)
      const offer = offers[levels.alphas.indexOf(alpha)]
      if (offer === undefined) return { threshold: Infinity, reason: UNLIKE_EXAMPLES }
      const indicators = row.slice(placed.row.length)
      const ruling = ruleOn(placed, (each) => cut(answer, [...each, ...indicators], alpha))
      return { ...ruling, terms: placed.pooled ? offer.pooled : offer.own }
    }
  },

  measure(outcomes, { levels, retain = DEFAULT_RETAIN }): Record<string, number> {
    if (levels) return {}
    return {
      reachedRetention: mean(outcomes.map((each) => Number(reaches(each.retention, retain)))),
    }
  },
}
