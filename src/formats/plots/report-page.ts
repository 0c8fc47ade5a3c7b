import type { Guarantee } from '../../core/guarantee.ts'
import { type Html, type HtmlValue, html, trusted } from '../html/escape.ts'
import type { Figure } from './evaluation-plots.ts'
import type { Table } from './evaluation-tables.ts'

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

function tableMarkup({ rows }: Table): Html {
  const columns = Object.keys(rows[0])
  const body = rows.map(
    (row) => html`<tr>${columns.map((name) => html`<td>${row[name]}</td>`)}</tr>`,
  )
  return html`<table><thead><tr>${columns.map((name) => html`<th scope="col">${name}</th>`)}</tr></thead><tbody>${body}</tbody></table>`
}

export function section(table: Table): Html {
  return html`<h2>${table.title}</h2><div class="scrolls">${tableMarkup(table)}</div>`
}

export function figureGrid(figures: readonly Figure[]): Html {
  const each = figures.map(
    ({ title, caption, plot }) =>
      html`<figure><h2>${title}</h2>${plot}<figcaption>${caption}</figcaption></figure>`,
  )
  return html`<div class="figures">${each}</div>`
}

export function promiseList(rows: readonly { method: string; guarantee: Guarantee }[]): Html {
  const items = rows.map(
    ({ method, guarantee }) => html`<li><b>${method}</b>: ${guarantee.statement}</li>`,
  )
  return html`<h2>What was guaranteed</h2>\n<ul>${items}</ul>`
}

/** One page that needs no other file, script or network. */
export function reportPage(title: string, body: HtmlValue, notes: readonly string[]): string {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="content-security-policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${STYLE}</style>
<h1>${title}</h1>
${body}
${notes.length > 0 && html`<h2>Notes</h2><ul>${notes.map((note) => html`<li>${note}</li>`)}</ul>`}
</html>
`.toString()
}
