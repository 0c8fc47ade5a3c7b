import type { Evaluation } from '../../calibration/evaluation/evaluate.ts'
import { type Html, html, trusted } from '../html/escape.ts'
import { evaluationFigures } from './evaluation-plots.ts'
import { describeColumns, describeRun, evaluationTables, type Table } from './evaluation-tables.ts'

const STYLE = trusted(`
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
body { max-width: 68rem; margin: 0 auto; padding: 2rem 1.25rem }
h1 { margin: 0; font-size: 1.7rem }
h2 { margin: 2rem 0 0.5rem; font-size: 1.1rem }
p, li { max-width: 50rem }
.quiet, figcaption { opacity: 0.72; font-size: 0.9rem }
.figures { display: grid; gap: 0 2.5rem; grid-template-columns: repeat(auto-fill, minmax(min(26rem, 100%), 1fr)) }
figure { margin: 0 }
.scrolls { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap }
th, td { padding: 0.3rem 0 0.3rem 1.5rem; border-bottom: 1px solid #8884; text-align: right }
th:first-child, td:first-child { padding-left: 0; text-align: left }
`)

export function tableMarkup({ rows }: Table): Html {
  const columns = Object.keys(rows[0])
  const body = rows.map(
    (row) => html`<tr>${columns.map((name) => html`<td>${row[name]}</td>`)}</tr>`,
  )
  return html`<table><thead><tr>${columns.map((name) => html`<th scope="col">${name}</th>`)}</tr></thead><tbody>${body}</tbody></table>`
}

function section(table: Table): Html {
  return html`<h2>${table.title}</h2><div class="scrolls">${tableMarkup(table)}</div>`
}

/** One page that needs no other file, script or network. */
export function evaluationReport(evaluation: Evaluation, source: string): string {
  const [overall, ...details] = evaluationTables(evaluation).map(section)
  const figures = evaluationFigures(evaluation).map(
    ({ title, caption, plot }) =>
      html`<figure><h2>${title}</h2>${plot}<figcaption>${caption}</figcaption></figure>`,
  )
  const promises = evaluation.methods.map(
    ({ method, guarantee }) => html`<li><b>${method}</b>: ${guarantee.statement}</li>`,
  )
  const notes = evaluation.notes.map((note) => html`<li>${note}</li>`)
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="content-security-policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Evaluation of ${source}</title>
<style>${STYLE}</style>
<h1>Evaluation of ${source}</h1>
<p class="quiet">${describeRun(evaluation)}</p>
${overall}
<p class="quiet">${describeColumns(evaluation)}</p>
<div class="figures">${figures}</div>
<h2>What was promised</h2>
<ul>${promises}</ul>
${details}
${notes.length > 0 && html`<h2>Notes</h2><ul>${notes}</ul>`}
</html>
`.toString()
}
