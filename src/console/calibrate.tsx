// Fitting a version on fully labelled answers, with a choice of guarantee.
import { parseInput } from '../errors.ts'
import { CURVE_ALPHAS } from '../fitting/evaluation/evaluate.ts'
import { fitJobSchema } from '../service/jobs/requests.ts'
import {
  activateCalibration,
  submitEvaluation,
  submitSetJob,
  undoActivation,
  waitForJob,
} from '../service/use-cases.ts'
import { canRollBack, getCalibration, listCalibrations } from '../store/calibrations.ts'
import { getJob, isLive, type Job } from '../store/jobs.ts'
import { auditSetOf } from '../store/monitoring/audits.ts'
import { listSets, type SetSummary } from '../store/sets.ts'
import {
  ButtonLink,
  Checkbox,
  type Choice,
  EmptyState,
  explainError,
  Form,
  GUARANTEE_CHOICES,
  Heading,
  type Markup,
  Notice,
  SCORING_ADVICE,
  Select,
} from './parts.tsx'
import { VersionDetails, VersionTable } from './versions.tsx'
import { type Fields, linkTo, type Page, type View, type Visit, wantedGuarantee } from './visit.ts'

const OUTCOMES: Choice[] = [
  ['0', 'no false claim is left'],
  ['1', 'at most 1 false claim is left'],
  ['2', 'at most 2 false claims are left'],
]

const SCOPES = [
  { value: 'average', text: 'on average', options: {} },
  { value: 'shown', text: 'counting only those shown', options: { among: 'shown' } },
  { value: 'group', text: 'in every group', options: { method: 'conditional', groups: 'group' } },
  { value: 'sure', text: 'with 95% confidence', options: { delta: 0.05 } },
]

const SCORINGS: Choice[] = [
  ['grounding', 'their words'],
  ['grounding,meaning', 'their words and meaning'],
]

/** What was chosen, carried through the address so that the form still shows it after a fit. */
function readChoices({ query, body }: Visit): Fields {
  const isSent = body.do === 'fit'
  const { promise, maxFalse, scope, set, scoring, scorers, streams } = isSent ? body : query
  return {
    promise,
    maxFalse,
    scope,
    set,
    scoring,
    scorers,
    streams: isSent ? (streams ?? 'off') : streams,
  }
}

function GuaranteeForm({ visit, sets }: { visit: Visit; sets: readonly SetSummary[] }): Markup {
  const { active } = visit
  const own = auditSetOf(visit.name)
  const usualSet = sets.some(({ name }) => name === own) ? own : (active?.set ?? undefined)
  const served = active?.scorers.map(({ name }) => name).join(',')
  const isUsual = served === undefined || SCORINGS.some(([value]) => value === served)
  const { maxFalse, scope, set = usualSet, scoring = served, ...more } = readChoices(visit)
  const {
    scorers = isUsual || more.streams ? '' : served,
    streams = isUsual || active?.streaming ? 'on' : 'off',
  } = more
  const sources = sets.map(({ name, labelled }): Choice => {
    return [name, `${name === own ? 'your labelled answers' : `the set ${name}`} (${labelled})`]
  })
  return (
    <Form visit={visit} action="fit" class="card stack">
      <h2 class="label">Your guarantee</h2>
      <p class="sentence">
        In{' '}
        <Select
          name="promise"
          label="Share of answers"
          choices={GUARANTEE_CHOICES}
          chosen={wantedGuarantee(visit).percent}
        />{' '}
        of answers,{' '}
        <Select name="maxFalse" label="False claims allowed" choices={OUTCOMES} chosen={maxFalse} />
        ,{' '}
        <Select
          name="scope"
          label="Where it holds"
          choices={SCOPES.map(({ value, text }) => [value, text])}
          chosen={scope}
        />
      </p>
      <p class="quiet">
        “On average” counts a withheld answer as a success, and “counting only those shown” does
        not. “In every group” uses the <code>group</code> sent with each answer. “With 95%
        confidence” guards against an unlucky sample. Each of those three needs more labels.
      </p>
      <div class="inline">
        Learn from <Select name="set" label="Learn from" choices={sources} chosen={set} /> and
        compare claims with the sources by
        <Select name="scoring" label="How claims are scored" choices={SCORINGS} chosen={scoring} />
      </div>
      <p class="quiet">{SCORING_ADVICE}</p>
      <details open={Boolean(scorers) || streams === 'off'}>
        <summary>More choices</summary>
        <div class="actions">
          <Checkbox name="streams" checked={streams === 'on'}>
            Keep streaming
          </Checkbox>
          <label class="inline">
            Other scorers, by name <input name="scorers" value={scorers} spellcheck={false} />
          </label>
        </div>
      </details>
      <div class="actions">
        <button type="submit" class="primary" id="fit">
          Fit and test
        </button>
      </div>
    </Form>
  )
}

async function startFit(visit: Visit): Promise<string> {
  const { maxFalse = 0, scope, set, scoring, scorers, streams } = visit.body
  const request = {
    ...{ kind: 'fit', policy: visit.name, set, alphas: CURVE_ALPHAS },
    ...{ alpha: wantedGuarantee(visit).alpha, maxFalse: Number(maxFalse) },
    scorers: scorers?.trim() || scoring,
    ...(streams && { streaming: true, splitter: 'sentences' }),
    ...SCOPES.find(({ value }) => value === scope)?.options,
  }
  const job = await submitSetJob(visit, parseInput(fitJobSchema, request, 'The guarantee'))
  return linkTo(visit, 'calibrate', { ...readChoices(visit), job: job.id })
}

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

function JobNotice({ job }: { job: Job }): Markup | null {
  const isFit = job.kind === 'fit'
  if (isLive(job)) {
    const bar = (
      <progress aria-label="Progress" {...(job.total ? { max: job.total, value: job.done } : {})} />
    )
    return (
      <Notice tone="plain" title={isFit ? 'Fitting…' : 'Testing…'} action={bar}>
        {job.status === 'queued' ? 'Waiting for a worker.' : 'This page updates by itself.'}
      </Notice>
    )
  }
  if (job.status === 'completed') return null
  return (
    <Notice
      tone={isFit ? 'bad' : 'warn'}
      title={isFit ? 'This guarantee cannot be had yet' : 'It could not be tested'}
    >
      {job.error ? explainError(job.error) : 'It was cancelled.'}
    </Notice>
  )
}

function NoLabels({ visit }: { visit: Visit }): Markup {
  const text = (
    <>
      For a first guarantee, Start is quickest. This page fits on answers whose every claim is
      labelled, from Annotate or <code>claimgate import</code>. With a few hundred, it learns a
      score for your traffic, and offers more kinds of guarantee.
    </>
  )
  return (
    <EmptyState title="No fully labelled answers yet" text={text}>
      <div class="actions">
        <ButtonLink href={linkTo(visit, 'start')}>Go to Start</ButtonLink>
        <ButtonLink href={linkTo(visit, 'annotate')}>Go to Annotate</ButtonLink>
      </div>
    </EmptyState>
  )
}

async function show(visit: Visit): Promise<View> {
  const { store, name, policy, active } = visit
  const { job, version } = await follow(visit)
  const sets = (await listSets(store, { limit: 1000 })).data.filter(({ labelled }) => labelled > 0)
  const records = policy
    ? (await listCalibrations(store, name, { limit: VERSIONS_SHOWN })).data
    : []
  const chosen = version ? await getCalibration(store, name, version) : (active ?? records[0])
  const isWorking = job !== undefined && isLive(job)
  const content = (
    <>
      <Heading
        title="Calibrate"
        lead="Choose a guarantee and see what it costs. Nothing changes until you activate it."
      />
      {sets.length > 0 ? <GuaranteeForm visit={visit} sets={sets} /> : <NoLabels visit={visit} />}
      {job && <JobNotice job={job} />}
      {chosen && !isWorking && <VersionDetails visit={visit} record={chosen} />}
      {records.length > 0 && (
        <VersionTable
          visit={visit}
          records={records}
          mayRollBack={await canRollBack(store, name)}
        />
      )}
    </>
  )
  return { content, refresh: isWorking ? WAIT_SECONDS : undefined }
}

export const calibrate: Page = {
  title: 'Calibrate',
  show,
  actions: {
    fit: startFit,
    async activate(visit) {
      await activateCalibration(visit, visit.name, visit.query.version ?? '')
      return linkTo(visit)
    },
    async rollBack(visit) {
      await undoActivation(visit, visit.name)
      return linkTo(visit)
    },
    async evaluate(visit) {
      const { version = '' } = visit.query
      const record = await getCalibration(visit.store, visit.name, version)
      const job = await submitEvaluation(visit, record, { splits: SPLITS, alphas: CURVE_ALPHAS })
      return linkTo(visit, 'calibrate', { version, job: job.id })
    },
  },
}
