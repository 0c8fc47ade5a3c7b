import type { Evaluation } from '../../fitting/evaluation/evaluate.ts'
import { type Html, type HtmlValue, html } from '../../formats/html/escape.ts'
import { evaluationFigures, type Figure } from '../../formats/plots/evaluation-plots.ts'
import { linePlot } from '../../formats/plots/line-plot.ts'
import { asPercent } from '../../formats/plots/scale.ts'
import { readAudited } from '../../store/monitoring/monitor.ts'
import type { CalibrationRecord } from '../../store/records.ts'
import { figure, form, pill, shareOf, withoutFlags } from '../parts.ts'
import type { Visit } from '../visit.ts'

/** Only an evaluation job writes one, so its shape is known. */
export function evaluationOf({ evaluation }: CalibrationRecord): Evaluation | undefined {
  return (evaluation as Evaluation | null) ?? undefined
}

async function columnOf(
  visit: Visit,
  record: CalibrationRecord,
): Promise<Record<string, HtmlValue>> {
  const tested = evaluationOf(record)
  const { audits, failureRate } = await readAudited(visit.store, visit.name, record)
  const range = tested?.coverageInterval.map(asPercent).join(' to ')
  return {
    'Promised to hold in': shareOf(record.guarantee.level),
    'Held in tests': html`${shareOf(tested?.coverage)} <small>${range}</small>`,
    'Would hold with no filter': shareOf(tested?.unfiltered),
    'Claims kept': shareOf(tested?.retention),
    'Answers left empty': shareOf(tested?.emptyRate),
    'Held in live audits':
      failureRate === null ? '–' : html`${asPercent(1 - failureRate)} <small>of ${audits}</small>`,
    'Labelled answers used': record.provenance.examples,
  }
}

async function comparison(visit: Visit, records: readonly CalibrationRecord[]): Promise<Html> {
  const columns = await Promise.all(records.map((record) => columnOf(visit, record)))
  const heads = records.map(
    ({ version, active }) =>
      html`<th scope="col">Version ${version} ${active && pill('good', 'Active')}</th>`,
  )
  const rows = Object.keys(columns[0]).map(
    (name) =>
      html`<tr><th scope="row">${name}</th>${columns.map((column) => html`<td>${column[name]}</td>`)}</tr>`,
  )
  return html`<table class="comparison"><thead><tr><td></td>${heads}</tr></thead><tbody>${rows}</tbody></table>`
}

function costFigure(records: readonly CalibrationRecord[]): Figure {
  const title = 'What each promise costs'
  const series = records.flatMap((record) => {
    const curve = evaluationOf(record)?.curve.toSorted((a, b) => a.level - b.level)
    const points = curve?.map(({ level, retention }) => ({ x: level, y: retention }))
    return points ? { name: `Version ${record.version}`, points } : []
  })
  const x = { label: 'Promise', format: asPercent }
  const y = { label: 'Claims kept', range: [0, 1] as const, format: asPercent }
  const caption = 'The stronger the promise, the less of each answer is kept.'
  return { title, caption, plot: linePlot({ title, x, y, series }) }
}

/** The report's other figures, with the version's name where the method's would be. */
function figuresOf(tested: Evaluation, { version }: CalibrationRecord): Figure[] {
  const method = `Version ${version}`
  const methods = tested.methods.map((each) => ({ ...each, method }))
  const curve = tested.curve.map((each) => ({ ...each, method }))
  return evaluationFigures({ ...tested, methods, curve }).slice(1)
}

/** One version, beside the active one if that is another. */
export async function preview(
  visit: Visit,
  record: CalibrationRecord,
  active?: CalibrationRecord,
): Promise<Html> {
  const records = active && !record.active ? [record, active] : [record]
  const tested = evaluationOf(record)
  const query = { version: `${record.version}` }
  const activate = html`<button class="primary" id="activate">Activate version ${record.version}</button>`
  const mayTest = record.set !== null && (tested?.curve.length ?? 0) < 2
  const figures = tested ? [costFigure(records), ...figuresOf(tested, record)] : []
  const notes = record.notes.map((note) => html`<li>${withoutFlags(note)}</li>`)
  return html`<section class="card preview">
    <div class="stack">
      <h2>Version ${record.version}</h2>
      <p class="statement">${record.guarantee.statement}</p>
      <p class="quiet">${tested ? "A test fits on three quarters of a version's own labelled answers, and tries the rest." : 'This version has not been tested. Its promise holds all the same.'}</p>
      ${notes.length > 0 && html`<ul class="quiet">${notes}</ul>`}
      <div class="actions">
        ${!record.active && form(visit, 'activate', activate, { query })}
        ${mayTest && form(visit, 'evaluate', html`<button>Test it</button>`, { query })}
      </div>
    </div>
    ${await comparison(visit, records)}
  </section>
  <div class="figures">${figures.map(figure)}</div>`
}
