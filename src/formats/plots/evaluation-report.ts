import type { Evaluation } from '../../fitting/evaluation/evaluate.ts'
import { html } from '../html/escape.ts'
import { evaluationFigures } from './evaluation-plots.ts'
import { describeColumns, describeRun, evaluationTables } from './evaluation-tables.ts'
import { figureGrid, promiseList, reportPage, section } from './report-page.ts'

export function evaluationReport(evaluation: Evaluation, source: string): string {
  const [overall, ...details] = evaluationTables(evaluation).map(section)
  const body = html`<p class="quiet">${describeRun(evaluation)}</p>
${overall}
<p class="quiet">${describeColumns(evaluation)}</p>
${figureGrid(evaluationFigures(evaluation))}
${promiseList(evaluation.methods)}
${details}`
  return reportPage(`Evaluation of ${source}`, body, evaluation.notes)
}
