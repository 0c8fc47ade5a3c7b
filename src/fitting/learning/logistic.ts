import { groupBy } from '../../core/clusters.ts'
import { type Column, columnsOf, type Role } from '../../core/score/features.ts'
import type { RankedModel } from '../../core/score/model.ts'
import type { Ranking } from '../../core/score/ranking.ts'
import type { FitOptions } from '../../fitting/settings.ts'
import {
  crossValidate,
  fitLogistic,
  logLoss,
  type Prior,
  type Range,
} from '../../stats/learning/logistic.ts'
import { type LearningTask, linearOf, type TrainingTable, tableOf } from './training.ts'

/** A logistic model of which claims are true: the start of every learned score. */
export interface Regression {
  table: TrainingTable
  coefficients: Float64Array
  usesGroups: boolean
  /** Each training claim's log-odds, from a fit that did not see its cluster. */
  heldOut: Float64Array
}

const FOLDS = 5
const PENALTIES: Record<Role, number> = { score: 15, signal: 40, surrounding: 100, setting: 20 }
const INTERCEPT_PENALTY = 0.01
const GROUP_PENALTY = 10
const PINNED = 1e12
/** Before any label, the scorers are believed: this much log-odds for a standard deviation. */
const TRUST = 2
/** Traffic that lacks its group is scored harshly, so groups must cut the loss by this share. */
const GROUP_WORTH = 0.03

/** However the labels fall, a scorer's own score keeps this much weight. */
const LEAST_TRUST = 0.02

/** The weights that a column may take, so that more support never lowers a score. */
function findRange({ role, direction }: Column): Range {
  if (direction === 'unknown') return [-Infinity, Infinity]
  if (direction === 'doubts' || direction === 'contradicts') return [-Infinity, 0]
  return [role === 'score' ? LEAST_TRUST : 0, Infinity]
}

export function findRanges({ layout }: Pick<TrainingTable, 'layout'>): Range[] {
  return columnsOf(layout).map(findRange)
}

function priorOf(table: TrainingTable, usesGroups: boolean): Prior {
  const { layout, groups } = table
  const roles = columnsOf(layout).map(({ role }) => role)
  const scorers = layout.scorers.length
  const penaltyOf = (role: Role): number => PENALTIES[role] * (role === 'score' ? scorers : 1)
  return {
    penalties: [
      ...roles.map(penaltyOf),
      INTERCEPT_PENALTY,
      ...groups.map(() => (usesGroups ? GROUP_PENALTY : PINNED)),
    ],
    means: [
      ...roles.map((role) => (role === 'score' ? TRUST / (2 * scorers) : 0)),
      0,
      ...groups.map(() => 0),
    ],
    ranges: findRanges(table),
  }
}

/** Clusters come in random order, and are dealt out whole. */
function foldsOf({ answers }: TrainingTable): number[] {
  const keys = answers.map(({ cluster }, index) => cluster ?? -1 - index)
  const folds = new Map(
    [...groupBy(keys, (key) => key).keys()].map((key, index) => [key, index % FOLDS]),
  )
  return answers.flatMap(({ claims }, index) => claims.map(() => folds.get(keys[index]) ?? 0))
}

/** Starting at the share of true claims saves Newton's method a step or two. */
function startOf(table: TrainingTable): Float64Array {
  const start = new Float64Array(table.features.columns)
  const trueClaims = Array.from(table.labels).filter(Boolean).length
  start[table.scaling.centres.length] = Math.log(
    (trueClaims + 1) / (table.labels.length - trueClaims + 1),
  )
  return start
}

/** Cross-validation decides whether to use the groups. */
export function regress(task: LearningTask): Regression {
  const table = tableOf(task)
  const [plain, grouped] = [priorOf(table, false), priorOf(table, true)]
  const coefficients = fitLogistic(table, plain, startOf(table))
  const heldOutUnder = crossValidate(table, coefficients, foldsOf(table))
  const ungrouped = { table, coefficients, usesGroups: false, heldOut: heldOutUnder(plain) }
  if (table.groups.length === 0) return ungrouped
  const heldOut = heldOutUnder(grouped)
  const lossRatio = logLoss(heldOut, table.labels) / logLoss(ungrouped.heldOut, table.labels)
  if (lossRatio > 1 - GROUP_WORTH) return ungrouped
  return {
    table,
    coefficients: fitLogistic(table, grouped, coefficients),
    usesGroups: true,
    heldOut,
  }
}

export function logisticModel(
  task: LearningTask,
  { table, coefficients, usesGroups }: Regression = regress(task),
): RankedModel {
  return {
    kind: 'logistic',
    linear: linearOf(table, coefficients, usesGroups),
    ranking: rankingFor(task.options),
  }
}

export function rankingFor({ rule, streaming, maxFalse }: FitOptions): Ranking {
  if (rule === 'product') return { by: 'product' }
  return streaming ? { by: 'truth' } : { by: 'risk', maxFalse }
}
