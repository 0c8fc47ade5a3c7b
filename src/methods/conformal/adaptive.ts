import { z } from 'zod'
import type { Rated } from '../../core/answer.ts'
import { splitByCluster } from '../../core/clusters.ts'
import { valuesOf } from '../../core/example.ts'
import { percent } from '../../core/guarantee.ts'
import type { Criterion } from '../../core/loss.ts'
import { type FitTask, type Method, requireExamples } from '../../core/method.ts'
import type { FitOptions } from '../../core/options.ts'
import { InputError, TooFewExamplesError } from '../../errors.ts'
import { fewestForQuantile } from '../../stats/conformal.ts'
import { mean } from '../../stats/summary.ts'
import {
  checkDesign,
  type Design,
  designOptions,
  designSchema,
  loadDesign,
  type PlannedDesign,
  planDesign,
  pooledTerms,
  quoted,
  scopeOf,
  UNLIKE_EXAMPLES,
} from '../design/design.ts'
import { cutoffsSchema, fitCutoffs, loadCutoffs } from './cutoffs.ts'
import {
  alphaGrid,
  learnedAlpha,
  learnedLevelsSchema,
  learnLevels,
  type Placed,
  reaches,
} from './learned-levels.ts'

/** The promise made to one answer. Levels and groups are calibrated side by side, not crossed. */
export function issuedStatement(criterion: Criterion, level: number, design: Design): string {
  const sentences = [
    `${criterion.promise(level)}.`,
    "This is an average over the answers that are given this level, among answers like the calibration's " +
      'examples, and over the draw of those examples and the seed.',
  ]
  if (design.groupings.length > 0) {
    const fields = quoted(design.groupings.map(({ field }) => field))
    sentences.push(`Each group by ${fields} gets at least the mean of the levels given in it.`)
  }
  return sentences.join(' ')
}

/** The promise of the whole calibration, which can be no more than its weakest level. */
export function overallStatement(
  criterion: Criterion,
  levels: readonly number[],
  retain: number | undefined,
): string {
  const [weakest, strongest] = [Math.min(...levels), Math.max(...levels)]
  const sentences = [`${criterion.promise(weakest)}.`]
  if (strongest > weakest) {
    sentences.push(
      `That is the weakest level: each verdict states its answer's own, up to ${percent(strongest)}.`,
    )
  }
  sentences.push(
    "A level is an average over the answers that are given it, among answers like the calibration's " +
      'examples, and over the draw of those examples and the seed.',
  )
  if (retain !== undefined) {
    sentences.push(`Keeping ${percent(retain)} of the claims is an aim, and is not promised.`)
  }
  return sentences.join(' ')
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
    `--levels names "${name}", but no calibrating example is in such a group by ${quoted(fields)}. ` +
      `Choose from ${quoted(choices)}, or name another field with --groups.`,
  )
}

/** Checks the operator's levels against the examples. A level that cannot be met is an error. */
export function planFixedLevels(
  levels: Readonly<Record<string, number>>,
  fields: readonly string[],
  { answers, training, options: { alpha: otherwise } }: FitTask,
): FixedLevels {
  const orLearnNothing =
    training.length > 0 ? ' With --combine mean, none are set aside to learn the score.' : ''
  const named = Object.entries(levels).flatMap(([name, level]) =>
    groupsNamed(name, fields, answers).map(({ field, group, size }) => {
      const alpha = complement(level)
      const needed = fewestForQuantile(Math.min(alpha, otherwise))
      if (size >= needed) return { field, group, alpha }
      throw new TooFewExamplesError(
        `Too few examples: "${group}" needs at least ${needed} to calibrate on at the level ${level}, ` +
          `and has ${size}. Label ${needed - size} more, or lower its level.${orLearnNothing}`,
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

function checkLevels({ alpha, retain, maxAlpha, levels }: FitOptions): void {
  if (levels && (retain !== undefined || maxAlpha !== undefined)) {
    throw new InputError(
      '--levels fixes the levels, and --retain and --max-alpha let them vary. Choose one or the other.',
    )
  }
  if (maxAlpha !== undefined && maxAlpha < alpha) {
    throw new InputError(
      `--max-alpha ${maxAlpha} is under --alpha ${alpha}, the least risk that an answer is given. Raise it.`,
    )
  }
}

function planFixed(task: FitTask, levels: Record<string, number>): Plan {
  const { groups = ['group'] } = task.options
  const planned = planDesign(task.answers, { ...task.options, groups })
  return { ...planned, levels: planFixedLevels(levels, groups, task) }
}

function planLearned(task: FitTask): Plan {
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
 * issued a level, at least that share succeed. The retention is an aim, and no part of the promise.
 * Void if traffic is not exchangeable with the examples.
 */
export const adaptive: Method<Rule> = {
  summary: 'a level for each answer, to keep a share of its claims, or a level for each group',
  options: [...designOptions, 'nonRandomised', 'retain', 'maxAlpha', 'levels'],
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
    const statements = offered.map((level) => issuedStatement(criterion, level, design))
    return {
      rule: { design, levels, statements, ...fitCutoffs({ answers, rows }, alphas, task) },
      terms: {
        method: 'adaptive',
        level: Math.min(...offered),
        maxFalse: options.maxFalse,
        scope: scopeOf(design),
        proven: true,
        statement: overallStatement(
          criterion,
          offered,
          'retain' in levels ? levels.retain : undefined,
        ),
      },
      units: answers.length,
      notes,
    }
  },

  load({ design, levels, statements, ...cutoffs }, terms) {
    const place = loadDesign(design)
    const cut = loadCutoffs(cutoffs)
    return (answer) => {
      const placed = place(answer)
      if ('reason' in placed) return { threshold: Infinity, reason: placed.reason }
      const { alpha, row } = issue({ answer, row: placed.row }, levels)
      const statement = statements[levels.alphas.indexOf(alpha)]
      if (statement === undefined) return { threshold: Infinity, reason: UNLIKE_EXAMPLES }
      const own = { ...terms, level: complement(alpha), statement }
      return { ...cut(answer, row, alpha), terms: placed.pooled ? pooledTerms(own) : own }
    }
  },

  measure(outcomes, { levels, retain = DEFAULT_RETAIN }): Record<string, number> {
    if (levels) return {}
    return {
      reachedRetention: mean(outcomes.map((each) => Number(reaches(each.retention, retain)))),
    }
  },
}
