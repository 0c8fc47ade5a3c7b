import { reword } from '../core/guarantee.ts'
import { parseInput } from '../errors.ts'
import { CURVE_ALPHAS, type Evaluation } from '../fitting/evaluation/evaluate.ts'
import { type Html, type HtmlValue, html } from '../formats/html/escape.ts'
import { evaluationFigures, type Figure } from '../formats/plots/evaluation-plots.ts'
import { linePlot } from '../formats/plots/line-plot.ts'
import { asPercent } from '../formats/plots/scale.ts'
import { fitJobSchema } from '../service/jobs/requests.ts'
import {
  activateCalibration,
  changePolicy,
  submitEvaluation,
  submitSetJob,
  undoActivation,
  waitForJob,
} from '../service/use-cases.ts'
import {
  type CalibrationRecord,
  canRollBack,
  getCalibration,
  listCalibrations,
} from '../store/calibrations.ts'
import { getJob, isLive, type Job } from '../store/jobs.ts'
import { auditSetOf } from '../store/monitoring/audits.ts'
import { readAudited } from '../store/monitoring/monitor.ts'
import { listSets, type SetSummary } from '../store/sets.ts'
import {
  type Choice,
  emptyState,
  explainError,
  figure,
  form,
  heading,
  moment,
  notice,
  PROMISE_CHOICES,
  pill,
  select,
  shareOf,
} from './parts.ts'
import { type Fields, linkTo, type Page, type View, type Visit, wantedPromise } from './visit.ts'

const OUTCOMES: Choice[] = [
  ['0', 'no false claim is left'],
  ['1', 'at most 1 false claim is left'],
  ['2', 'at most 2 false claims are left'],
]

const SCOPES = [
  { value: 'average', text: 'on average', options: {} },
  { value: 'group', text: 'in every group', options: { method: 'conditional', groups: 'group' } },
  { value: 'sure', text: 'with 95% confidence', options: { delta: 0.05 } },
]

/** What was chosen, carried through the address so that the form still shows it after a fit. */
function choicesOf({ query, body }: Visit): Fields {
  const { promise, maxFalse, scope, set, scorers } = { ...query, ...body }
  return { promise, maxFalse, scope, set, scorers }
}

function promiseForm(visit: Visit, sets: readonly SetSummary[], active?: CalibrationRecord): Html {
  const own = auditSetOf(visit.name)
  const usualSet = sets.some(({ name }) => name === own) ? own : (active?.set ?? undefined)
  const usualScorers = active?.scorers.map(({ name }) => name).join(',') ?? 'grounding'
  const { maxFalse, scope, set = usualSet, scorers = usualScorers } = choicesOf(visit)
  const sources = sets.map(({ name, labelled }): Choice => {
    return [name, `${name === own ? 'your labelled answers' : `the set ${name}`} (${labelled})`]
  })
  const scopes = SCOPES.map(({ value, text }): Choice => [value, text])
  const fields = html`<h2 class="label">Your promise</h2>
    <p class="sentence">In ${select('promise', 'Share of answers', PROMISE_CHOICES, wantedPromise(visit).percent)} of answers,
      ${select('maxFalse', 'False claims allowed', OUTCOMES, maxFalse)},
      ${select('scope', 'Where it holds', scopes, scope)}</p>
    <p class="quiet">“In every group” uses the <code>group</code> sent with each answer. “With 95% confidence” guards against an unlucky sample, and needs more labels.</p>
    <div class="actions">
      <label class="inline">Learn from ${select('set', 'Learn from', sources, set)}</label>
      <label class="inline">Score with <input name="scorers" value="${scorers}" spellcheck="false"></label>
      <button class="primary" id="fit">Fit and preview</button>
    </div>`
  return form(visit, 'fit', fields, { className: 'card' })
}

async function startFit(visit: Visit): Promise<string> {
  const { maxFalse = 0, scope, set, scorers } = visit.body
  const request = {
    ...{ kind: 'fit', policy: visit.name, set, alphas: CURVE_ALPHAS },
    ...{ alpha: wantedPromise(visit).alpha, maxFalse: Number(maxFalse) },
    ...(scorers?.trim() && { scorers }),
    ...SCOPES.find(({ value }) => value === scope)?.options,
  }
  const job = await submitSetJob(visit, parseInput(fitJobSchema, request, 'The promise'))
  return linkTo(visit, 'calibrate', { ...choicesOf(visit), job: job.id })
}

/** Only an evaluation job writes one, so its shape is known. */
function evaluationOf({ evaluation }: CalibrationRecord): Evaluation | undefined {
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

/**
 * A note is hashed into its calibration's id, so it is stored as text, in the command line's words.
 * It states a fact and then, in a sentence of its own, which flag to use. Only the fact applies here.
 */
function omitFlagAdvice(note: string): string {
  const sentences = note.split(/(?<=\.) /)
  return sentences.filter((sentence) => !sentence.includes(' --')).join(' ')
}

/** One version, beside the active one if that is another. */
async function preview(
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
  const notes = record.notes.map((note) => html`<li>${omitFlagAdvice(note)}</li>`)
  return html`<section class="card preview">
    <div class="stack">
      <h2>Version ${record.version}</h2>
      <p class="statement">${reword(record.guarantee).statement}</p>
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

const HEADING = heading(
  'Calibrate',
  'Choose a promise and see what it costs. Nothing changes until you activate it.',
)
const WAIT_SECONDS = 1
const VERSIONS_SHOWN = 20
const SPLITS = 20

/** The job in the address, or the evaluation that follows it once it is done. */
async function follow(visit: Visit): Promise<{ job?: Job; version?: string }> {
  const { job: id, version } = visit.query
  if (!id) return { version }
  const look = async (each: string): Promise<Job> =>
    waitForJob(visit, await getJob(visit.store, each), WAIT_SECONDS)
  const job = await look(id)
  if (job.kind !== 'fit' || !job.result) return { job, version }
  const { evaluationJob, version: fitted } = job.result
  return { job: evaluationJob ? await look(`${evaluationJob}`) : job, version: `${fitted}` }
}

function jobNotice(job: Job): Html | false {
  const isFit = job.kind === 'fit'
  if (isLive(job)) {
    const bar = html`<progress aria-label="Progress" ${job.total ? html`max="${job.total}" value="${job.done}"` : ''}></progress>`
    const text = job.status === 'queued' ? 'Waiting for a worker.' : 'This page updates by itself.'
    return notice('plain', isFit ? 'Fitting…' : 'Testing…', text, bar)
  }
  if (job.status === 'completed') return false
  const reason = job.error ? explainError(job.error) : 'It was cancelled.'
  return isFit
    ? notice('bad', 'This promise cannot be made yet', reason)
    : notice('warn', 'It could not be tested', reason)
}

function shadowNotice(visit: Visit): Html | false {
  if (!visit.policy?.active || visit.policy.settings.mode !== 'shadow') return false
  const start = form(
    visit,
    'enforce',
    html`<button class="primary" id="enforce">Start filtering</button>`,
  )
  return notice(
    'warn',
    'Still in shadow mode',
    'Answers are checked, but your users get them unchanged.',
    start,
  )
}

function versionTable(
  visit: Visit,
  records: readonly CalibrationRecord[],
  mayRollBack: boolean,
): Html {
  const rows = records.map((record) => {
    const link = linkTo(visit, 'calibrate', { version: `${record.version}` })
    return html`<tr>
      <th scope="row"><a href="${link}">Version ${record.version}</a> ${record.active && pill('good', 'Active')}</th>
      <td>${shareOf(record.guarantee.level)}</td><td>${shareOf(evaluationOf(record)?.retention)}</td>
      <td class="roomy">${record.provenance.examples}</td><td class="roomy">${moment(record.createdAt)}</td>
    </tr>`
  })
  const back = html`<button class="small" id="roll-back">Roll back</button>`
  return html`<section class="card">
    <div class="heading"><h2>Versions</h2>${mayRollBack && form(visit, 'rollBack', back)}</div>
    <table><thead><tr><th scope="col">Version</th><th scope="col">Promise</th><th scope="col">Claims kept</th><th scope="col" class="roomy">Labelled answers</th><th scope="col" class="roomy">Fitted</th></tr></thead><tbody>${rows}</tbody></table>
  </section>`
}

function noLabels(visit: Visit): Html {
  return emptyState(
    'No labelled answers yet',
    html`A promise is fitted on answers that someone has checked. Label some of your traffic, or bring a file with <code>claimgate import</code>.`,
    html`<a class="button primary" href="${linkTo(visit, 'annotate')}">Go to Annotate</a>`,
  )
}

async function show(visit: Visit): Promise<View> {
  const { store, name, policy } = visit
  const { job, version } = await follow(visit)
  const sets = (await listSets(store, { limit: 1000 })).data.filter(({ labelled }) => labelled > 0)
  const records = policy
    ? (await listCalibrations(store, name, { limit: VERSIONS_SHOWN })).data
    : []
  const active = policy?.active ? await getCalibration(store, name, policy.active) : undefined
  const chosen = version ? await getCalibration(store, name, version) : (active ?? records[0])
  const isWorking = job !== undefined && isLive(job)
  return {
    refresh: isWorking ? WAIT_SECONDS : undefined,
    content: html`${HEADING}${shadowNotice(visit)}
    ${sets.length > 0 ? promiseForm(visit, sets, active) : noLabels(visit)}
    ${job && jobNotice(job)}
    ${chosen && !isWorking && (await preview(visit, chosen, active))}
    ${records.length > 0 && versionTable(visit, records, await canRollBack(store, name))}`,
  }
}

async function thenShow(visit: Visit, change: Promise<unknown>): Promise<string> {
  await change
  return linkTo(visit)
}

export const calibrate: Page = {
  title: 'Calibrate',
  show,
  actions: {
    fit: startFit,
    activate: (visit) =>
      thenShow(visit, activateCalibration(visit, visit.name, visit.query.version ?? '')),
    rollBack: (visit) => thenShow(visit, undoActivation(visit, visit.name)),
    enforce: (visit) => thenShow(visit, changePolicy(visit, visit.name, { mode: 'enforce' })),
    async evaluate(visit) {
      const { version = '' } = visit.query
      const record = await getCalibration(visit.store, visit.name, version)
      const job = await submitEvaluation(visit, record, { splits: SPLITS, alphas: CURVE_ALPHAS })
      return linkTo(visit, 'calibrate', { version, job: job.id })
    },
  },
}
