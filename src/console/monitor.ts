import { type Html, html } from '../formats/html/escape.ts'
import { asPercent } from '../formats/plots/scale.ts'
import type { Alarm } from '../store/monitoring/alarms.ts'
import { type Monitor, readMonitor } from '../store/monitoring/monitor.ts'
import { dismissAlarm } from '../store/monitoring/traffic.ts'
import { monitorFigures } from './monitor/figures.ts'
import { saveSettings, settingsForm } from './monitor/settings.ts'
import { emptyState, figure, form, heading, moment, notice, shareOf, tile } from './parts.ts'
import { linkTo, type Page, type View, type Visit } from './visit.ts'

const LEAD = 'Whether the promise still holds, judged on a random sample of your traffic.'
const SPANS = ['1', '7', '30', '365']
const ALARMS_SHOWN = 8

const ALARM_TITLES: Record<Alarm['kind'], string> = {
  failures: 'The promise is being broken',
  scores: 'Your answers have changed',
  model: 'A new model is answering',
}

function alarmNotice(visit: Visit, { id, kind, message }: Alarm): Html {
  const button = html`<button name="alarm" value="${id}" aria-label="Dismiss: ${ALARM_TITLES[kind]}">Dismiss</button>`
  return notice(
    kind === 'failures' ? 'bad' : 'warn',
    ALARM_TITLES[kind],
    message,
    form(visit, 'dismiss', button),
  )
}

/** No alarm is not proof of health, so the words follow the interval. */
function summary(visit: Visit, { audited, capture, alarms }: Monitor): Html | false {
  const label = html`<a class="button" href="${linkTo(visit, 'annotate')}">Label answers</a>`
  if (!audited || alarms.some(({ kind }) => kind === 'failures')) return false
  if (!capture?.rate) {
    return notice(
      'warn',
      'Nothing is being watched',
      'Store a share of the answers, in the settings below.',
    )
  }
  if (audited.obstacle) return notice('plain', 'Audits do not test this promise', audited.obstacle)
  if (audited.audits === 0) {
    return notice(
      'plain',
      'No audits yet',
      'Label answers that this version served, to see whether it keeps its promise.',
      label,
    )
  }
  if (audited.interval[1] <= audited.promisedRate) {
    return notice(
      'good',
      'The promise is holding',
      'Audited answers have failed less often than it allows.',
    )
  }
  return audited.interval[0] > audited.promisedRate
    ? notice(
        'warn',
        'Failures have run above the promise',
        'This alone raises no alarm. Keep labelling, or fit again.',
        label,
      )
    : notice(
        'plain',
        'No sign that the promise is broken',
        'Failures are within what chance explains. More labels narrow the range.',
        label,
      )
}

function tiles({ audited, traffic, random }: Monitor): Html {
  const range = audited?.audits ? `likely ${audited.interval.map(asPercent).join(' to ')}; ` : ''
  return html`<dl class="tiles">
    ${tile('Audited failures', shareOf(audited?.failureRate), `${range}${shareOf(audited?.promisedRate)} allowed`)}
    ${tile('Claims kept', shareOf(traffic.retention), `in ${traffic.answers} sampled answers`)}
    ${tile('Answers left empty', shareOf(traffic.emptyRate), 'replaced by the fallback text')}
    ${tile('Audits of this version', `${audited?.audits ?? 0}`, `${random.pending} waiting for labels`)}
  </dl>`
}

function record({ guarantee, alarms, pastAlarms }: Monitor): Html {
  const rows = [...alarms, ...pastAlarms].slice(0, ALARMS_SHOWN).map((alarm) => {
    const { kind, raisedAt, dismissedBy } = alarm
    const ended = dismissedBy ? `dismissed by ${dismissedBy}` : 'on another version'
    return html`<li>${ALARM_TITLES[kind]}<br><span class="quiet">${moment(raisedAt)}, ${alarms.includes(alarm) ? 'standing' : ended}</span></li>`
  })
  return html`<section class="card stack">
    <h2>What verdicts promise</h2><p>${guarantee?.statement ?? 'Nothing, until a version is active.'}</p>
    <h2>Alarms</h2>${rows.length > 0 ? html`<ul class="log">${rows}</ul>` : html`<p class="quiet">None so far.</p>`}
  </section>`
}

async function show(visit: Visit): Promise<View> {
  const { policy, query } = visit
  const start = html`<a class="button primary" href="${linkTo(visit, 'annotate')}">Go to Annotate</a>`
  const idle = emptyState(
    'Nothing to watch yet',
    'Once a version is active, failures, kept claims and alarms appear here.',
    start,
  )
  if (!policy) return { content: html`${heading('Monitor', LEAD)}${idle}` }
  const days = SPANS.find((span) => span === query.days) ?? '30'
  const state = await readMonitor(visit.store, policy.name, Number(days))
  const spans = SPANS.map(
    (span) =>
      html`<a href="${linkTo(visit, 'monitor', { days: span })}" ${span === days && html`aria-current="true"`}>${span} ${span === '1' ? 'day' : 'days'}</a>`,
  )
  const withholding =
    state.adapt?.threshold === 'inf' &&
    notice(
      'bad',
      'Every answer is being withheld',
      'Too many audits failed. Label the newest answers to lift this, or fit again.',
    )
  const watched = html`${state.alarms.map((alarm) => alarmNotice(visit, alarm))}${withholding}${summary(visit, state)}
    ${tiles(state)}<div class="figures">${monitorFigures(state).map(figure)}</div>`
  return {
    content: html`${heading('Monitor', LEAD, policy.active && html`<nav class="segments" aria-label="Period">${spans}</nav>`)}
    ${policy.active ? watched : idle}
    <div class="columns even">${record(state)}${settingsForm(visit, policy)}</div>`,
  }
}

export const monitor: Page = {
  title: 'Monitor',
  show,
  actions: {
    configure: saveSettings,
    async dismiss(visit) {
      await dismissAlarm(visit.store, visit.name, visit.body.alarm ?? '', visit.caller.name)
      return linkTo(visit)
    },
  },
}
