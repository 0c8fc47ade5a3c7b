import { reword } from '../core/guarantee.ts'
import { asPercent } from '../formats/plots/scale.ts'
import type { Alarm, Monitor } from '../monitoring/report.ts'
import { dismissAlarm } from '../store/monitoring/alarms.ts'
import { readMonitor } from '../store/monitoring/monitor.ts'
import { plotMonitor } from './monitor-plots.ts'
import {
  ButtonLink,
  EmptyState,
  Figures,
  Form,
  formatShare,
  Heading,
  type Markup,
  Moment,
  Notice,
  Segments,
  Tile,
} from './parts.tsx'
import { Settings, saveSettings } from './settings.tsx'
import { isFiltering, linkTo, type Page, type View, type Visit } from './visit.ts'

const LEAD = 'Whether the guarantee still holds, judged on a random sample of your traffic.'
const SPANS = ['1', '7', '30', '365']
const ALARMS_SHOWN = 8

const ALARM_TITLES: Record<Alarm['kind'], string> = {
  failures: 'The guarantee is being broken',
  scores: 'Your answers have changed',
  model: 'A new model is answering',
}

function AlarmNotice({
  visit,
  alarm: { id, kind, message },
}: {
  visit: Visit
  alarm: Alarm
}): Markup {
  const dismiss = (
    <Form visit={visit} action="dismiss">
      <button type="submit" name="alarm" value={id} aria-label={`Dismiss: ${ALARM_TITLES[kind]}`}>
        Dismiss
      </button>
    </Form>
  )
  return (
    <Notice tone={kind === 'failures' ? 'bad' : 'warn'} title={ALARM_TITLES[kind]} action={dismiss}>
      {message}
    </Notice>
  )
}

/** No alarm is not proof of health, so the words follow the interval. */
function Summary({
  visit,
  state: { audited, capture, alarms },
}: {
  visit: Visit
  state: Monitor
}): Markup | null {
  const label = <ButtonLink href={linkTo(visit, 'annotate')}>Label answers</ButtonLink>
  if (visit.active?.starter) {
    return (
      <Notice
        tone="warn"
        title="The starter guarantees nothing"
        action={
          <ButtonLink href={linkTo(visit, 'start')} primary>
            Get a guarantee
          </ButtonLink>
        }
      >
        It was fitted on other people’s answers. About half an hour of labelling your own gives you
        a guarantee.
      </Notice>
    )
  }
  if (!audited || alarms.some(({ kind }) => kind === 'failures')) return null
  if (!capture?.rate) {
    return (
      <Notice tone="warn" title="Nothing is being watched">
        Store a share of the answers, in the settings below.
      </Notice>
    )
  }
  if (audited.obstacle) {
    return (
      <Notice tone="plain" title="Audits do not test this guarantee">
        {audited.obstacle}
      </Notice>
    )
  }
  if (audited.audits === 0) {
    return (
      <Notice tone="plain" title="No audits yet" action={label}>
        Now and then, label a few answers that this version served, to see whether its guarantee
        still holds.
      </Notice>
    )
  }
  if (audited.interval[1] <= audited.promisedRate) {
    return (
      <Notice tone="good" title="The guarantee is holding">
        Audited answers have failed less often than it allows.
      </Notice>
    )
  }
  return audited.interval[0] > audited.promisedRate ? (
    <Notice tone="warn" title="Failures have run above the guarantee" action={label}>
      This alone raises no alarm. Keep labelling, or fit again.
    </Notice>
  ) : (
    <Notice tone="plain" title="No sign that the guarantee is broken" action={label}>
      Failures are within what chance explains. More labels narrow the range.
    </Notice>
  )
}

function Tiles({ state: { audited, traffic, guarantee } }: { state: Monitor }): Markup {
  const range = audited?.audits ? `likely ${audited.interval.map(asPercent).join(' to ')}; ` : ''
  return (
    <dl class="tiles">
      <Tile label="Audited failures" value={formatShare(audited?.failureRate)}>
        {guarantee
          ? `${range}${formatShare(audited?.promisedRate)} allowed`
          : 'no guarantee to test'}
      </Tile>
      <Tile label="Claims kept" value={formatShare(traffic.retention)}>
        in {traffic.answers} sampled answers
      </Tile>
      <Tile label="Answers left empty" value={formatShare(traffic.emptyRate)}>
        replaced by the fallback text
      </Tile>
      <Tile label="Audits of this version" value={`${audited?.audits ?? 0}`}>
        labelled in full on Annotate
      </Tile>
    </dl>
  )
}

function History({ state: { guarantee, alarms, pastAlarms } }: { state: Monitor }): Markup {
  const rows = [...alarms, ...pastAlarms].slice(0, ALARMS_SHOWN).map((alarm) => {
    const { kind, raisedAt, dismissedBy } = alarm
    const ended = dismissedBy ? `dismissed by ${dismissedBy}` : 'on another version'
    return (
      <li>
        {ALARM_TITLES[kind]}
        <br />
        <span class="quiet">
          <Moment at={raisedAt} />, {alarms.includes(alarm) ? 'standing' : ended}
        </span>
      </li>
    )
  })
  return (
    <section class="card stack">
      <h2>What verdicts guarantee</h2>
      <p>
        {guarantee
          ? reword(guarantee).statement
          : 'Nothing, until a version from your own labels is active.'}
      </p>
      <h2>Alarms</h2>
      {rows.length > 0 ? <ul class="log">{rows}</ul> : <p class="quiet">None so far.</p>}
    </section>
  )
}

function Watched({ visit, state }: { visit: Visit; state: Monitor }): Markup {
  const toPreview = (
    <ButtonLink href={linkTo(visit, 'preview')}>Preview, and start filtering</ButtonLink>
  )
  return (
    <>
      {visit.policy?.settings.mode === 'shadow' && (
        <Notice tone="warn" title="Not filtering yet" action={toPreview}>
          Answers are checked, but your users get them unchanged.
        </Notice>
      )}
      {visit.query.started && isFiltering(visit) && (
        <Notice tone="good" title="Filtering is on">
          Every answer under this policy now goes through version {visit.active?.version}.
        </Notice>
      )}
      {state.alarms.map((alarm) => (
        <AlarmNotice visit={visit} alarm={alarm} />
      ))}
      {state.adapt?.threshold === 'inf' && (
        <Notice tone="bad" title="Every answer is being withheld">
          Too many audits failed. Label the newest answers to lift this, or fit again.
        </Notice>
      )}
      <Summary visit={visit} state={state} />
      <Tiles state={state} />
      {state.estimated && (
        <section class="card stack" id="estimate">
          <h2>An estimate with no new labels</h2>
          <p>{state.estimated.statement}</p>
        </section>
      )}
      <Figures figures={plotMonitor(state)} />
    </>
  )
}

async function show(visit: Visit): Promise<View> {
  const { policy, query, active } = visit
  const days = SPANS.find((span) => span === query.days) ?? '30'
  const state = policy && (await readMonitor(visit.store, policy.name, Number(days)))
  const links = SPANS.map((span) => ({
    href: linkTo(visit, 'monitor', { days: span }),
    text: `${span} ${span === '1' ? 'day' : 'days'}`,
    isCurrent: span === days,
  }))
  const content = (
    <>
      <Heading title="Monitor" lead={LEAD}>
        {active && <Segments label="Period" links={links} />}
      </Heading>
      {state && active ? (
        <Watched visit={visit} state={state} />
      ) : (
        <EmptyState
          title="Nothing to watch yet"
          text="Once a version is active, failures, kept claims and alarms appear here."
        >
          <ButtonLink href={linkTo(visit, 'start')} primary>
            Go to Start
          </ButtonLink>
        </EmptyState>
      )}
      {state && (
        <div class="columns even">
          <History state={state} />
          <Settings visit={visit} policy={policy} />
        </div>
      )}
    </>
  )
  return { content }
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
