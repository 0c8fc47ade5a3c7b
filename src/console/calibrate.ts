import { CURVE_ALPHAS } from '../fitting/evaluation/evaluate.ts'
import { type Html, html } from '../formats/html/escape.ts'
import { activationBy, served } from '../http/admin/routes/policies.ts'
import { submit, waitFor } from '../http/admin/submit.ts'
import { activate, canRollBack, rollBack } from '../store/activations.ts'
import { getJob, isLive, type Job } from '../store/jobs.ts'
import { savePolicy } from '../store/policies.ts'
import { type CalibrationRecord, getCalibration, listCalibrations } from '../store/records.ts'
import { listSets } from '../store/sets.ts'
import { evaluationOf, preview } from './calibrate/preview.ts'
import { promiseForm, startFit } from './calibrate/promise.ts'
import { emptyState, form, heading, moment, notice, pill, shareOf, withoutFlags } from './parts.ts'
import { linkTo, type Page, type View, type Visit } from './visit.ts'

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
    waitFor(visit, await getJob(visit.store, each), WAIT_SECONDS)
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
  const reason = withoutFlags(job.error?.message ?? 'It was cancelled.')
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
    html`A promise is fitted on answers that someone has checked. Label some of your traffic, or bring a file with <code>claimgate import FILE --set NAME</code>`,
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
  await served(visit, change)
  return linkTo(visit)
}

export const calibrate: Page = {
  title: 'Calibrate',
  show,
  actions: {
    fit: startFit,
    activate: (visit) =>
      thenShow(
        visit,
        activate(visit.store, visit.name, visit.query.version ?? '', activationBy(visit)),
      ),
    rollBack: (visit) => thenShow(visit, rollBack(visit.store, visit.name, activationBy(visit))),
    enforce: (visit) =>
      thenShow(visit, savePolicy(visit.store, visit.name, { mode: 'enforce' }, visit.caller.name)),
    async evaluate(visit) {
      const { version = '' } = visit.query
      const { policy, id } = await getCalibration(visit.store, visit.name, version)
      const input = { policy, calibration: id, splits: SPLITS, alphas: CURVE_ALPHAS }
      return linkTo(visit, 'calibrate', {
        version,
        job: (await submit(visit, 'evaluate', input)).id,
      })
    },
  },
}
