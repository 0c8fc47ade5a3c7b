import { z } from 'zod'
import { splitByCluster } from '../../core/clusters.ts'
import { type FitTask, type Method, requireExamples } from '../../core/method.ts'
import type { FitOptions } from '../../core/options.ts'
import { InputError } from '../../errors.ts'
import { fewestForQuantile } from '../../stats/conformal.ts'
import { mean } from '../../stats/summary.ts'
import {
  checkDesign,
  designOptions,
  designSchema,
  loadDesign,
  type PlannedDesign,
  planDesign,
} from '../design/design.ts'
import { pooledTerms, scopeOf, UNLIKE_EXAMPLES } from '../design/wording.ts'
import { cutoffsSchema, fitCutoffs, loadCutoffs } from './cutoffs.ts'
import { complement, fixedAlpha, fixedLevelsSchema, planFixedLevels } from './fixed-levels.ts'
import { learnedAlpha, learnedLevelsSchema, type Placed, reaches } from './learned-levels.ts'
import { alphaGrid } from './level-bins.ts'
import { learnLevels } from './level-learning.ts'
import { issuedStatement, overallStatement } from './level-wording.ts'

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
