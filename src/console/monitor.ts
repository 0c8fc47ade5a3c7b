import { reword } from '../core/guarantee.ts'
import { type Html, html } from '../formats/html/escape.ts'
import type { Figure } from '../formats/plots/evaluation-plots.ts'
import { type LinePlot, linePlot, type Point } from '../formats/plots/line-plot.ts'
import { asPercent } from '../formats/plots/scale.ts'
import type { Alarm, Monitor, Period } from '../monitoring/report.ts'
import { changePolicy } from '../service/use-cases.ts'
import { dismissAlarm } from '../store/monitoring/alarms.ts'
import { readMonitor } from '../store/monitoring/monitor.ts'
import type { PolicySummary } from '../store/policies.ts'
import {
  type Choice,
  captureFields,
  captureIn,
  emptyState,
  figure,
  form,
  heading,
  moment,
  notice,
  select,
  shareOf,
  tile,
} from './parts.ts'
import { linkTo, type Page, type View, type Visit } from './visit.ts'

const UNITS = [
  { name: 'Days', ms: 86_400_000 },
  { name: 'Hours', ms: 3_600_000 },
  { name: 'Minutes', ms: 60_000 },
  { name: 'Seconds', ms: 1000 },
]

/** The policy's course, on an axis that counts back from now in whichever unit suits its length. */
function monitorFigures({ timeline, audited, alarms, pastAlarms }: Monitor): Figure[] {
  if (timeline.length === 0) return []
  const [now, start] = [Date.now(), Date.parse(timeline[0].from)]
  const unit = UNITS.find(({ ms }) => now - start >= 3 * ms) ?? UNITS[UNITS.length - 1]
  const at = (time: string): number => (Date.parse(time) - now) / unit.ms
  const middleOf = ({ from, to }: Period): number => (at(from) + at(to)) / 2
  const pointsOf = (field: 'failureRate' | 'retention' | 'emptyRate'): Point[] =>
    timeline.flatMap((period) => {
      const [y, interval] = [period[field], field === 'failureRate' ? period.interval : undefined]
      return y === null ? [] : { x: middleOf(period), y, interval }
    })
  const events = [...alarms, ...pastAlarms]
    .filter(({ raisedAt }) => Date.parse(raisedAt) >= start)
    .map(({ raisedAt }) => ({ x: at(raisedAt), name: 'alarm' }))
  const format = (value: number): string => `${Number(Math.abs(value).toPrecision(3))}`
  const x = { label: `${unit.name} ago`, range: [at(timeline[0].from), 0] as const, format }

  function figureOf(caption: string, plot: Omit<LinePlot, 'x'>): Figure[] {
    if (plot.series[0].points.length === 0) return []
    return [{ title: plot.title, caption, plot: linePlot({ ...plot, x, events }) }]
  }

  return [
    ...figureOf(
      'The dashed line is what the promise allows. A bar wholly above it is more than bad luck would usually give.',
      {
        title: 'Audited failures',
        y: { label: 'Answers that failed', format: asPercent },
        series: [{ name: 'Failed, with 95% interval', points: pointsOf('failureRate') }],
        target: audited?.promisedRate,
      },
    ),
    ...figureOf(
      'How much of each answer your users get, and how often nothing at all is left. This needs no labels.',
      {
        title: 'What is kept',
        y: { label: 'Share', range: [0, 1], format: asPercent },
        series: [
          { name: 'Claims kept', points: pointsOf('retention') },
          { name: 'Answers left empty', points: pointsOf('emptyRate') },
        ],
      },
    ),
  ]
}

const MODES: Choice[] = [
  ['enforce', 'filtered'],
  ['shadow', 'unchanged (shadow mode)'],
]

const ADAPTING: Choice[] = [
  ['', 'stays as calibrated'],
  ['aci', 'follows the audits (ACI)'],
  ['bellman', 'follows, answer by answer (Bellman)'],
  ['agaci', 'follows, with no proof (AgACI)'],
]

function settingsForm(visit: Visit, { settings }: PolicySummary): Html {
  const fields = html`<h2>Settings</h2>
    <label class="inline">Users get answers ${select('mode', 'Mode', MODES, settings.mode)}</label>
    ${captureFields(settings.capture ?? { rate: 0, days: 30 })}
    <label class="inline">The threshold ${select('adapt', 'Adapting', ADAPTING, settings.adapt?.method)}</label>
    <p class="quiet">A threshold that follows the audits keeps the promise in the long run when traffic changes, for as long as you keep labelling. After many failures it withholds every answer until new audits make up for them.</p>
    <div class="actions"><button id="save-settings">Save settings</button></div>`
  return form(visit, 'configure', fields, { className: 'card stack' })
}

async function saveSettings(visit: Visit): Promise<string> {
  const { mode, adapt: method } = visit.body
  const before = visit.policy?.settings
  const capture = captureIn(visit.body)
  // A step belongs to its method, and the window to all of them.
  const kept = before?.adapt?.method === method ? before?.adapt : { window: before?.adapt?.window }
  const patch = {
    mode,
    capture: capture.rate > 0 || before?.capture ? capture : null,
    adapt: method ? { ...kept, method } : null,
  }
  await changePolicy(visit, visit.name, patch)
  return linkTo(visit)
}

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
    <h2>What verdicts promise</h2><p>${guarantee ? reword(guarantee).statement : 'Nothing, until a version is active.'}</p>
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
