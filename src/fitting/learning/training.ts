import type { Observed } from '../../core/answer.ts'
import { groupBy } from '../../core/clusters.ts'
import type { Criterion } from '../../core/loss.ts'
import { columnsOf, createFeatures, type Layout, tame } from '../../core/score/features.ts'
import { groupOf, type Linear } from '../../core/score/model.ts'
import type { Scorer } from '../../core/scorer.ts'
import type { FitOptions } from '../../fitting/settings.ts'
import type { Observations } from '../../stats/learning/logistic.ts'
import { type Matrix, zeros } from '../../stats/learning/matrix.ts'
import { rankCurveOf, type Scaling, scalingOf, standardise } from '../../stats/learning/scaling.ts'
import type { Random } from '../../stats/random.ts'

export interface ScorerSignals extends Pick<Scorer, 'signals' | 'directions'> {
  /** The key of this scorer's rows in an answer's `signals`. */
  name: string
}

/** What a combiner learns from. No example here is used to calibrate. */
export interface LearningTask {
  /** Every claim has a `label`, and every answer has the signals of all `scorers`. */
  training: readonly Observed[]
  scorers: readonly ScorerSignals[]
  options: FitOptions
  criterion: Criterion
  random: Random
  report(done: number, total: number): void
}

/** One row for each training claim: its standardised features, a 1, and a column for each group. */
export interface TrainingTable extends Observations {
  answers: readonly Observed[]
  /** The rows of answer `n` are from `starts[n]` up to `starts[n + 1]`. */
  starts: number[]
  layout: Layout
  scaling: Scaling
  groups: string[]
}

const MOST_GROUPS = 32

/** None, unless every example has a group and there are few enough to learn about. */
function groupsIn(answers: readonly Observed[]): string[] {
  const names = [...groupBy(answers, groupOf).keys()]
  const named = names.filter((name) => name !== undefined).sort()
  return named.length === names.length && named.length > 1 && named.length <= MOST_GROUPS
    ? named
    : []
}

function stack(answers: readonly Observed[], starts: readonly number[], layout: Layout): Matrix {
  const featuresOf = createFeatures(layout)
  const stacked = zeros(starts[answers.length], columnsOf(layout).length)
  for (const [index, answer] of answers.entries()) {
    stacked.values.set(featuresOf(answer).values, starts[index] * stacked.columns)
  }
  return stacked
}

export function tableOf(task: LearningTask): TrainingTable {
  const answers = task.training
  const starts = [0]
  for (const { claims } of answers) starts.push(starts[starts.length - 1] + claims.length)
  const layout = layoutOf(task)
  const own = stack(answers, starts, layout)
  const scaling = scalingOf(own)
  const { columns, values } = standardise(own, scaling)
  const groups = groupsIn(answers)
  const features = zeros(own.rows, columns + 1 + groups.length)
  for (const [index, answer] of answers.entries()) {
    const group = groups.indexOf(groupOf(answer) ?? '')
    for (let row = starts[index]; row < starts[index + 1]; row++) {
      const at = row * features.columns
      features.values.set(values.subarray(row * columns, (row + 1) * columns), at)
      features.values[at + columns] = 1
      if (group >= 0) features.values[at + columns + 1 + group] = 1
    }
  }
  const labels = answers.flatMap(({ claims }) => claims.map(({ label }) => (label ? 1 : 0)))
  return { features, labels, answers, starts, layout, scaling, groups }
}

/** Cuts a number for each row into a list for each answer. */
export function byAnswer({ answers, starts }: TrainingTable, values: Float64Array): number[][] {
  return answers.map((_, index) => Array.from(values.subarray(starts[index], starts[index + 1])))
}

/** What to store, from a coefficient for each column of the table. */
export function linearOf(
  { layout, scaling, groups }: TrainingTable,
  coefficients: Float64Array,
  usesGroups: boolean,
): Linear {
  const columns = scaling.centres.length
  const shifts = groups.map((name, index) => ({ name, shift: coefficients[columns + 1 + index] }))
  return {
    layout,
    ...scaling,
    weights: Array.from(coefficients.subarray(0, columns)),
    intercept: coefficients[columns],
    groups: usesGroups ? shifts : [],
  }
}

export function layoutOf({ training, scorers, options }: LearningTask): Layout {
  return {
    version: 2,
    streaming: options.streaming,
    scorers: scorers.map(({ name, signals, directions }) => ({
      name,
      signals: [...signals],
      directions: signals.map((signal, index) =>
        index === 0 ? 'supports' : (directions?.[signal] ?? 'unknown'),
      ),
      ...rankCurveOf(training.flatMap((answer) => answer.signals[name].map((row) => tame(row[0])))),
    })),
  }
}
