import type { Evaluation } from '../../fitting/evaluation/evaluate.ts'
import type { Figures } from '../../fitting/evaluation/tally.ts'

export interface Table {
  title: string
  /** The columns are the keys. */
  rows: Record<string, string | number>[]
}

export function share(value: number): string {
  return `${(100 * value).toFixed(1)}%`
}

function columnsOf(figures: Figures): Record<string, string | number> {
  return {
    examples: figures.examples,
    guaranteed: share(figures.level),
    coverage: share(figures.coverage),
    '95% interval': figures.coverageInterval.map(share).join(' to '),
    'among shown': figures.shownCoverage == null ? '' : share(figures.shownCoverage),
    unfiltered: share(figures.unfiltered),
    retention: share(figures.retention),
    empty: share(figures.emptyRate),
  }
}

function curveRows({ curve, methods }: Evaluation): Table['rows'] {
  if (curve.length <= methods.length) return []
  return curve.map(({ method, alpha, coverage, retention, emptyRate }) => ({
    alpha,
    method,
    coverage: share(coverage),
    retention: share(retention),
    empty: share(emptyRate),
  }))
}

/** The tables that the command prints and the report shows. Those with no rows are left out. */
export function evaluationTables(evaluation: Evaluation): Table[] {
  const { methods, groups } = evaluation
  const overall = methods.map((each) => ({ method: each.method, ...columnsOf(each) }))
  const costs = methods.map(({ method, untouchedRate, removedTrueRate }) => ({
    method,
    'true answers untouched': untouchedRate === null ? 'none were true' : share(untouchedRate),
    'removed claims that were true':
      removedTrueRate === null ? 'none were removed' : share(removedTrueRate),
  }))
  const byGroup = Object.keys(groups).flatMap((group) =>
    methods.map(({ method, groups: own }) => ({ group, method, ...columnsOf(own[group]) })),
  )
  const byLevel = methods
    .filter(({ levels }) => levels.length > 1)
    .flatMap(({ method, levels }) => levels.map((bin) => ({ method, ...columnsOf(bin) })))
  const measures = methods.flatMap(({ method, measures: own }) =>
    Object.entries(own).map(([name, value]) => ({
      method,
      figure: name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`),
      value: value.toFixed(3),
    })),
  )
  return [
    { title: 'Overall', rows: overall },
    { title: 'What it costs', rows: costs },
    { title: 'By group', rows: byGroup },
    { title: 'By level issued', rows: byLevel },
    { title: 'By alpha', rows: curveRows(evaluation) },
    { title: 'Further figures', rows: measures },
  ].filter(({ rows }) => rows.length > 0)
}

/** What was run, in one sentence. */
export function describeRun({ examples, splits, splitter, scorers, alpha }: Evaluation): string {
  return `${splits} random splits tested ${examples} examples at alpha ${alpha}, with the splitter ${splitter} and the scorers ${scorers.join(', ')}.`
}

/** What the columns mean. */
export function describeColumns({
  guarantee: { loss = 'any-false', scope, among },
}: Evaluation): string {
  const answers = among ? 'answers that were shown' : 'answers'
  const unit = scope === 'conversation' ? 'conversations' : answers
  const coverage =
    loss === 'any-false'
      ? `the share of held-out ${unit} for which the guarantee was kept`
      : `100% less the mean of the loss ${loss} on held-out answers`
  return `Coverage is ${coverage}, and unfiltered is the same with no filter. Among shown leaves out the answers that were withheld. Retention is the mean share of an answer's claims that was kept, and empty the share of answers that kept none.`
}
