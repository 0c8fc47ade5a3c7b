// Captured answers before and after, under any version and in any mode, before any user sees it.
import { catalog } from '../catalog.ts'
import { type Calibration, NO_GUARANTEE } from '../core/calibration.ts'
import type { Example } from '../core/example.ts'
import { count, reword } from '../core/guarantee.ts'
import { type PolicySettings, policySettingsSchema } from '../core/policy.ts'
import { adaptGuarantee, type Verdict } from '../core/verdict.ts'
import { createGate, parseCalibration } from '../library.ts'
import { answerIn } from '../service/samples.ts'
import { changePolicy, uploadCalibration } from '../service/use-cases.ts'
import { mean } from '../stats/summary.ts'
import { getCalibration, listCalibrations } from '../store/calibrations.ts'
import { type Capture, listCaptures } from '../store/monitoring/captures.ts'
import { GoingLive, readLiveSettings } from './going-live.tsx'
import {
  ButtonLink,
  type Choice,
  EmptyState,
  formatShare,
  Heading,
  type Markup,
  Pill,
  PoorRetention,
  Segments,
  Select,
  Tile,
} from './parts.tsx'
import { wrapSpans } from './sources.tsx'
import { linkTo, type Page, type View, type Visit } from './visit.ts'

interface Look {
  name: string
  title: string
  effect: string
  settings: Partial<PolicySettings>
}

/** The first is the console's choice for a policy that does not filter yet. */
const LOOKS: Look[] = [
  {
    name: 'marked',
    title: 'Marked cuts',
    effect: 'Doubtful claims are removed, and a short marker shows where.',
    settings: { mode: 'enforce', cuts: 'marked' },
  },
  {
    name: 'noted',
    title: 'A closing note',
    effect: 'Doubtful claims are removed, and a last line says so.',
    settings: { mode: 'enforce', cuts: 'noted' },
  },
  {
    name: 'silent',
    title: 'Silent cuts',
    effect: 'Doubtful claims are removed, with no sign of it but for a missing step.',
    settings: { mode: 'enforce', cuts: 'silent' },
  },
  {
    name: 'flag',
    title: 'Flag only',
    effect: 'Nothing is removed. Doubtful claims are marked, and a guarantee is about the rest.',
    settings: { mode: 'flag' },
  },
]

function chosenLook({ query, policy, active }: Visit): Look {
  const { mode, cuts } = policy?.settings ?? {}
  const current = active && mode !== 'shadow' ? (mode === 'flag' ? mode : cuts) : undefined
  return LOOKS.find(({ name }) => name === (query.look ?? current)) ?? LOOKS[0]
}

const STARTER_TITLES: Record<string, string> = {
  starter: 'The starter',
  'starter:meaning': 'The starter, with meaning',
}
const VERSIONS_SHOWN = 20

/** The policy's versions, newest first, and then the starters that it does not hold yet. */
async function listVersions({ store, name, policy }: Visit): Promise<Choice[]> {
  const records = policy
    ? (await listCalibrations(store, name, { limit: VERSIONS_SHOWN })).data
    : []
  const own = records.map(({ version, starter, guarantee, active }): Choice => {
    const kind = starter
      ? STARTER_TITLES[starter]?.toLowerCase()
      : `${formatShare(guarantee.level)} guarantee`
    return [`${version}`, `Version ${version}: ${kind}${active ? ' (active)' : ''}`]
  })
  const held = new Set(records.map(({ id }) => id))
  const starters = Object.keys(catalog.starters).filter(
    (each) => !held.has(parseCalibration(each).id),
  )
  return [...own, ...starters.map((each): Choice => [each, STARTER_TITLES[each]])]
}

async function loadVersion({ store, name }: Visit, version: string): Promise<Calibration> {
  return parseCalibration(
    Object.hasOwn(catalog.starters, version) ? version : await getCalibration(store, name, version),
  )
}

interface Trial {
  answer: Example
  verdict: Verdict
  /** The share of its claims' text that a user would lose, or see marked. */
  loss: number
}

function measureLoss({ status, claims }: Verdict): number {
  if (status === 'withheld') return 1
  const lengthOf = (some: Verdict['claims']): number =>
    some.reduce((sum, { text }) => sum + text.length, 0)
  return lengthOf(claims.filter(({ kept }) => !kept)) / Math.max(1, lengthOf(claims))
}

const ANSWERS_TRIED = 60
const ANSWERS_SHOWN = 20
/** A slow scorer gets through fewer answers, and its cache takes the next visit further. */
const PATIENCE_MS = 8000

async function tryOn(
  visit: Visit,
  captures: readonly Capture[],
  calibration: Calibration,
  settings: PolicySettings,
): Promise<Trial[]> {
  const gate = createGate({ calibration, ...settings, ...visit.resources })
  const trials: Trial[] = []
  try {
    if (captures.length > 0) await gate.ready()
    const deadline = Date.now() + PATIENCE_MS
    for (const capture of captures) {
      if (Date.now() > deadline) break
      const answer = { ...answerIn(capture), claims: capture.example.claims }
      const verdict = await gate.filter(answer, { signal: visit.signal })
      trials.push({ answer, verdict, loss: measureLoss(verdict) })
    }
  } finally {
    await gate.close()
  }
  return trials
}

const keptShare = ({ verdict: { kept, removed, status } }: Trial): number =>
  kept + removed === 0 ? Number(status !== 'withheld') : kept / (kept + removed)

function Tiles({ trials }: { trials: readonly Trial[] }): Markup {
  const share = (has: (trial: Trial) => boolean): string =>
    formatShare(mean(trials.map((each) => Number(has(each)))))
  return (
    <dl class="tiles three">
      <Tile label="Claims kept" value={formatShare(mean(trials.map(keptShare)))}>
        of an answer, on average
      </Tile>
      <Tile label="Answers untouched" value={share(({ loss }) => loss === 0)}>
        of the latest {trials.length}
      </Tile>
      <Tile label="Answers withheld" value={share(({ verdict }) => verdict.status === 'withheld')}>
        replaced by the fallback text
      </Tile>
    </dl>
  )
}

const LONGEST_PROMPT = 200

function BeforeAndAfter({ trial: { answer, verdict } }: { trial: Trial }): Markup {
  const { prompt = '', response = '' } = answer
  const doubted = verdict.claims.flatMap(({ kept, span }) => (!kept && span ? { span } : []))
  const isWithheld = verdict.status === 'withheld'
  return (
    <li class="card trial">
      <div class="heading">
        <p class="text" dir="auto">
          {prompt.length > LONGEST_PROMPT ? `${prompt.slice(0, LONGEST_PROMPT)}…` : prompt}
        </p>
        <Pill tone={isWithheld ? 'bad' : verdict.removed > 0 ? 'warn' : 'good'}>
          {isWithheld
            ? 'Withheld'
            : `${verdict.kept} of ${count(verdict.kept + verdict.removed, 'claim')} kept`}
        </Pill>
      </div>
      <div class="columns even">
        <div>
          <h3 class="label">Before</h3>
          <p class="prose" dir="auto">
            {wrapSpans(response, doubted, (text) => (
              <del>{text}</del>
            ))}
          </p>
        </div>
        <div>
          <h3 class="label">After</h3>
          <p class="prose result" dir="auto">
            {verdict.text}
          </p>
          {verdict.reason && <p class="quiet">{verdict.reason}</p>}
        </div>
      </div>
    </li>
  )
}

function Trials({ visit, trials }: { visit: Visit; trials: readonly Trial[] }): Markup {
  if (trials.length === 0) {
    return (
      <EmptyState
        title="No stored answers to show"
        text="Collect some of your traffic, and each answer appears here before and after."
      >
        <div class="actions">
          <ButtonLink href={linkTo(visit, 'start')}>Collect answers</ButtonLink>
          <ButtonLink href={linkTo(visit, 'try')}>Paste one</ButtonLink>
        </div>
      </EmptyState>
    )
  }
  const worstFirst = trials
    .toSorted((a, b) => b.loss - a.loss)
    .map((trial) => <BeforeAndAfter trial={trial} />)
  return (
    <>
      <h2>Your answers, with the worst cuts first</h2>
      <ol class="trials">{worstFirst.slice(0, ANSWERS_SHOWN)}</ol>
      {trials.length > ANSWERS_SHOWN && (
        <details>
          <summary>The other {trials.length - ANSWERS_SHOWN}</summary>
          <ol class="trials">{worstFirst.slice(ANSWERS_SHOWN)}</ol>
        </details>
      )}
    </>
  )
}

const currentSettings = ({ policy }: Visit): PolicySettings =>
  policySettingsSchema.strip().parse(policy?.settings ?? {})

async function show(visit: Visit): Promise<View> {
  const versions = await listVersions(visit)
  const version = visit.query.version ?? versions[0][0]
  const calibration = await loadVersion(visit, version)
  const look = chosenLook(visit)
  const settings = { ...currentSettings(visit), ...look.settings }
  const query = { policy: visit.name, kind: 'random', limit: ANSWERS_TRIED } as const
  const { data: captures } = await listCaptures(visit.store, query)
  const trials = await tryOn(visit, captures, calibration, settings)
  const links = LOOKS.map(({ name, title }) => ({
    href: linkTo(visit, 'preview', { version, look: name }),
    text: title,
    isCurrent: name === look.name,
  }))
  const choices: Choice[] = versions.some(([value]) => value === version)
    ? versions
    : [[version, STARTER_TITLES[version] ?? `Version ${version}`], ...versions]
  const content = (
    <>
      <Heading
        title="Preview"
        lead="See what your users would get. Nothing changes until you press the button."
      />
      <section class="card stack">
        <div class="heading">
          <form class="inline" method="get" action="/console/preview">
            <input type="hidden" name="policy" value={visit.name} />
            <input type="hidden" name="look" value={look.name} />
            <Select name="version" label="Version" choices={choices} chosen={version} />
            <button type="submit" class="small">
              Show
            </button>
          </form>
          <Segments label="What happens to doubtful claims" links={links} />
        </div>
        <p class="statement">
          {calibration.starter
            ? NO_GUARANTEE
            : adaptGuarantee(reword(calibration.guarantee), settings).statement}
        </p>
      </section>
      {trials.length > 0 && <Tiles trials={trials} />}
      <PoorRetention retention={trials.length > 0 ? mean(trials.map(keptShare)) : undefined} />
      <GoingLive
        visit={visit}
        calibration={calibration}
        settings={settings}
        captures={captures}
        query={{ version, look: look.name }}
      >
        <p>{look.effect} Code and tool calls pass unchecked.</p>
      </GoingLive>
      <Trials visit={visit} trials={trials} />
    </>
  )
  return { content }
}

export const preview: Page = {
  title: 'Preview',
  show,
  actions: {
    async enforce(visit) {
      const calibration = await loadVersion(visit, visit.query.version ?? '')
      const { mode, ...look } = chosenLook(visit).settings
      // In this order, a refused setting or calibration leaves the mode as it was.
      await changePolicy(visit, visit.name, {
        ...look,
        ...readLiveSettings(visit.body, currentSettings(visit)),
      })
      await uploadCalibration(visit, visit.name, calibration, true)
      await changePolicy(visit, visit.name, { mode })
      return linkTo(visit, 'monitor', { started: 'true' })
    },
  },
}
