import type { StarterName } from '../core/calibration.ts'
import { count } from '../core/guarantee.ts'
import { InputError } from '../errors.ts'
import { likelyCoverage, type Question, usualSampleSize } from '../fitting/short-labelling.ts'
import {
  answerIn,
  fitSample,
  planSample,
  requireSample,
  scoreSample,
  startSample,
} from '../service/samples.ts'
import { getAudit } from '../service/use-cases.ts'
import { fewestForQuantile } from '../stats/conformal.ts'
import {
  countUndrawn,
  drawSample,
  labelSampleClaims,
  readSample,
  type Sample,
} from '../store/monitoring/samples.ts'
import {
  AwaitTraffic,
  CollectForm,
  ExportLink,
  requireAdmin,
  startCollecting,
} from './collecting.tsx'
import { Footing, LABELLING_LEAD, Labelling, readAsked, readLabels } from './labelling.tsx'
import {
  ButtonLink,
  Form,
  GUARANTEE_CHOICES,
  Heading,
  type Markup,
  Notice,
  SCORING_ADVICE,
  Select,
} from './parts.tsx'
import { isFiltering, linkTo, type Page, type View, type Visit, wantedGuarantee } from './visit.ts'

const LARGER_SIZES = [2, 5, 10]

const STEPS = [
  ['Collect', 'Store a random sample of your model’s answers.'],
  ['Label', 'Say which claims are true. It takes about half an hour.'],
  ['Preview', 'See what would be cut, and then start filtering.'],
]

function Steps({ current }: { current: number }): Markup {
  return (
    <ol class="steps">
      {STEPS.map(([name, text], index) => (
        <li value={index + 1} aria-current={index === current ? 'step' : undefined}>
          <b>{name}</b>
          {text}
        </li>
      ))}
    </ol>
  )
}

const usualSize = (visit: Visit): number => usualSampleSize(wantedGuarantee(visit).alpha)

function GuaranteeChoice({ visit }: { visit: Visit }): Markup {
  return (
    <form class="inline" method="get" action="/console/start">
      <input type="hidden" name="policy" value={visit.name} />
      No false claim in
      <Select
        name="promise"
        label="The guarantee that you want"
        choices={GUARANTEE_CHOICES}
        chosen={wantedGuarantee(visit).percent}
      />
      of answers
      <button type="submit" class="small">
        Update
      </button>
    </form>
  )
}

/** How far one calibration may stray from its level, at this size and at larger ones. */
function Luck({ visit, size }: { visit: Visit; size: number }): Markup {
  const { percent, alpha } = wantedGuarantee(visit)
  return (
    <section class="card stack" id="luck">
      <h2>What more labels would buy</h2>
      <p class="quiet">
        {percent}% is an average over the samples that you might have drawn. With the one that you
        did draw, the real share of answers with no false claim is likely, 9 times in 10, to be in
        this range:
      </p>
      <table>
        <thead>
          <tr>
            <th scope="col">Answers in the sample</th>
            <th scope="col">Likely real share</th>
          </tr>
        </thead>
        <tbody>
          {[1, ...LARGER_SIZES].map((times) => (
            <tr>
              <th scope="row">{times * size}</th>
              <td>
                {likelyCoverage(times * size, { alpha })
                  .map((share) => `${Math.round(100 * share)}%`)
                  .join(' to ')}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      <p class="quiet">
        More answers narrow the range. They hardly change how much of an answer is kept. Choose the
        size by this table: adding answers until a preview looks good would weaken the guarantee.
      </p>
    </section>
  )
}

function StarterOffer({ visit }: { visit: Visit }): Markup | null {
  if (isFiltering(visit) || visit.caller.role !== 'admin') return null
  const link = (
    <ButtonLink href={linkTo(visit, 'preview', { version: 'starter' })} id="starter">
      Preview the starter
    </ButtonLink>
  )
  return (
    <Notice tone="plain" title="Want to filter today, with no labels?" action={link}>
      The starter was fitted on other people’s answers. It removes claims that the sources do not
      back, and guarantees nothing.
    </Notice>
  )
}

const SCORES: [StarterName, string][] = [
  ['starter', 'their words'],
  ['starter:meaning', 'their words and meaning'],
]

function DrawForm({ visit, size, number }: { visit: Visit; size: number; number: number }): Markup {
  return (
    <Form visit={visit} action="draw" class="stack">
      <input type="hidden" name="size" value={size} />
      <input type="hidden" name="number" value={number} />
      <div class="inline">
        Compare claims with the sources by
        <Select
          name="starter"
          label="How claims are scored"
          choices={SCORES}
          chosen={visit.body.starter}
        />
      </div>
      <p class="quiet">{SCORING_ADVICE}</p>
      <div class="actions">
        <button type="submit" class={number === 1 ? 'primary' : undefined} id="draw">
          {number === 1 ? `Start labelling ${size} answers` : `Draw ${size} new answers`}
        </button>
      </div>
    </Form>
  )
}

async function BeforeSample({ visit }: { visit: Visit }): Promise<Markup> {
  const stored = await countUndrawn(visit.store, visit.name)
  const wanted = usualSize(visit)
  const size = Math.min(stored, wanted)
  const mayDraw = size >= fewestForQuantile(wantedGuarantee(visit).alpha)
  const isCollecting = Boolean(visit.policy?.settings.capture?.rate)
  return (
    <>
      <Heading
        title="Get a guarantee"
        lead="Claimgate learns where to cut from a few of your own answers."
      />
      <Steps current={stored < wanted ? 0 : 1} />
      {!isCollecting && stored < wanted && (
        <section class="card stack">
          <h2>Collect your model’s answers</h2>
          <CollectForm visit={visit} />
        </section>
      )}
      {isCollecting && stored < wanted && (
        <AwaitTraffic visit={visit} title={`Waiting for answers: ${stored} of ${wanted}`} />
      )}
      {mayDraw && (
        <div class="columns even">
          <section class="card stack">
            <h2>
              {stored < wanted
                ? `Or start with the ${stored} that you have`
                : `${stored} answers are stored`}
            </h2>
            <p>
              You will be asked only about the claims that can decide where to cut. You can stop at
              any time, and carry on later.
            </p>
            <GuaranteeChoice visit={visit} />
            {visit.caller.role === 'admin' ? (
              <DrawForm visit={visit} size={size} number={1} />
            ) : (
              <p class="quiet">An admin starts the labelling.</p>
            )}
          </section>
          <Luck visit={visit} size={size} />
        </div>
      )}
      <StarterOffer visit={visit} />
    </>
  )
}

function countLabels({ captures }: Sample): number {
  return captures
    .flatMap(({ sampleClaims }) => sampleClaims ?? [])
    .filter(({ label }) => label !== undefined).length
}

interface AskingProps {
  visit: Visit
  sample: Sample
  question: Question
  left: number
}

function Asking({ visit, sample, question, left }: AskingProps): Markup {
  const capture = sample.captures[question.answer]
  const labelled = countLabels(sample)
  return (
    <>
      <Heading title="Label" lead={LABELLING_LEAD} />
      <div class="card progress">
        <GuaranteeChoice visit={visit} />
        <progress max={labelled + left} value={labelled} aria-label="Claims labelled" />
        <div id="progress">
          <b>{count(labelled, 'claim')}</b> labelled. At most {left} to go; it ends as soon as the
          cut is settled.
        </div>
      </div>
      <Labelling
        visit={visit}
        id={capture.id}
        answer={answerIn(capture)}
        claims={capture.sampleClaims ?? []}
        asked={question.claims}
      />
      <Footing visit={visit} hasKeys />
    </>
  )
}

async function Settled({ visit, sample }: { visit: Visit; sample: Sample }): Promise<Markup> {
  const { percent, alpha } = wantedGuarantee(visit)
  const size = sample.captures.filter(({ sampleClaims }) => sampleClaims?.length).length
  const needed = fewestForQuantile(alpha)
  const spare = await countUndrawn(visit.store, visit.name)
  const more = Math.min(spare, usualSize(visit))
  const isAdmin = visit.caller.role === 'admin'
  return (
    <>
      <Heading
        title="Get a guarantee"
        lead="Claimgate learns where to cut from a few of your own answers."
      />
      <Steps current={size < needed ? 0 : 2} />
      <div class="columns even">
        <section class="card stack">
          <h2>
            {size < needed
              ? `${percent}% needs ${needed} answers, and the sample has ${size}`
              : 'Labelling is done'}
          </h2>
          <p id="progress">
            {size < needed
              ? 'Add answers to the sample, or choose a lower share.'
              : `${count(countLabels(sample), 'claim')} in ${size} answers settle the cut. Labelling their other claims would not move it.`}
          </p>
          <GuaranteeChoice visit={visit} />
          {isAdmin ? (
            <div class="actions">
              {size >= needed && (
                <Form visit={visit} action="fit">
                  <button type="submit" class="primary" id="fit">
                    See what it would cut
                  </button>
                </Form>
              )}
              {more > 0 && (
                <Form visit={visit} action="extend">
                  <input type="hidden" name="size" value={sample.captures.length + more} />
                  <button type="submit" id="extend">
                    Add {count(more, 'answer')}
                  </button>
                </Form>
              )}
              <ExportLink visit={visit} />
            </div>
          ) : (
            <p class="quiet">An admin can take it from here.</p>
          )}
          {isAdmin && spare >= usualSize(visit) && (
            <details>
              <summary>Start again, after a change of model, prompt or topic</summary>
              <DrawForm visit={visit} size={usualSize(visit)} number={sample.number + 1} />
            </details>
          )}
        </section>
        {size >= needed && <Luck visit={visit} size={size} />}
      </div>
      <Footing visit={visit} hasKeys={false} />
    </>
  )
}

async function show(visit: Visit): Promise<View> {
  const sample = await readSample(visit.store, visit.name)
  if (!sample) return { content: <BeforeSample visit={visit} /> }
  const unscored = await scoreSample(visit, visit.name, sample)
  if (unscored > 0) {
    const { length } = sample.captures
    const bar = <progress max={length} value={length - unscored} aria-label="Answers scored" />
    const content = (
      <Notice tone="plain" title="Reading the answers…" action={bar}>
        This page updates by itself.
      </Notice>
    )
    return { content, refresh: 0 }
  }
  const { questions, left } = planSample(sample, { alpha: wantedGuarantee(visit).alpha })
  // Undo goes back to the answer that it reopened.
  const reopened = questions.find(
    ({ answer }) => `${sample.captures[answer].id}` === visit.query.again,
  )
  const question = reopened ?? questions[0]
  if (!question) return { content: <Settled visit={visit} sample={sample} /> }
  return { content: <Asking visit={visit} sample={sample} question={question} left={left} /> }
}

const LARGEST_SAMPLE = 2000

function readWhole(text: string | undefined): number {
  const number = Number(text)
  if (Number.isInteger(number) && number >= 1 && number <= LARGEST_SAMPLE) return number
  throw new InputError(
    `A sample holds 1 to ${LARGEST_SAMPLE} answers. For more, label them on Annotate.`,
  )
}

export const start: Page = {
  title: 'Start',
  roles: ['annotator'],
  show,
  actions: {
    collect: startCollecting,
    async draw(visit) {
      requireAdmin(visit)
      const { size, number, starter: chosen } = visit.body
      const [starter] = SCORES.find(([name]) => name === chosen) ?? SCORES[0]
      await startSample(visit, visit.name, {
        starter,
        size: readWhole(size),
        number: readWhole(number),
      })
      return linkTo(visit)
    },
    async extend(visit) {
      requireAdmin(visit)
      const { number, score } = await requireSample(visit, visit.name)
      await drawSample(visit.store, visit.name, { number, score, size: readWhole(visit.body.size) })
      return linkTo(visit)
    },
    async label(visit) {
      const { audit = '', asked } = visit.body
      await labelSampleClaims(visit.store, await getAudit(visit, audit), readLabels(visit.body))
      return linkTo(visit, 'start', { last: audit, asked })
    },
    async undo(visit) {
      const { audit = '' } = visit.body
      const cleared = new Map(readAsked(visit.body).map((index) => [index, undefined]))
      await labelSampleClaims(visit.store, await getAudit(visit, audit), cleared)
      return linkTo(visit, 'start', { again: audit })
    },
    async fit(visit) {
      requireAdmin(visit)
      const { version } = await fitSample(visit, visit.name, {
        alpha: wantedGuarantee(visit).alpha,
      })
      return linkTo(visit, 'preview', { version: `${version}` })
    },
  },
}
