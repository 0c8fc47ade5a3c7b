// Labelling whole answers: random ones, which audit the guarantee and can train a score, and flagged ones.
import { count } from '../core/guarantee.ts'
import { getAudit, labelAudit, unlabelAudit } from '../service/use-cases.ts'
import {
  type Capture,
  type CaptureKind,
  countPutOff,
  countQueue,
  putOff,
  takeNext,
} from '../store/monitoring/captures.ts'
import { AwaitTraffic, CollectForm, ExportLink, startCollecting } from './collecting.tsx'
import { Footing, LABELLING_LEAD, Labelling, readLabels } from './labelling.tsx'
import { ButtonLink, EmptyState, Form, Heading, type Markup, Notice, Segments } from './parts.tsx'
import { type Fields, linkTo, type Page, type View, type Visit } from './visit.ts'

interface Counts {
  pending: number
  labelled: number
}

const chosenKind = ({ query }: Visit): CaptureKind =>
  query.kind === 'flagged' ? 'flagged' : 'random'

/** `last` is the answer that was saved last, which undo goes back to. */
const currentPlace = ({ query: { kind, last } }: Visit): Fields => ({ kind, last })

function WholeAnswer({
  visit,
  capture: { id, example, note },
}: {
  visit: Visit
  capture: Capture
}): Markup {
  const { claims = [] } = example
  const query = currentPlace(visit)
  return (
    <>
      <Labelling
        visit={visit}
        id={id}
        answer={example}
        claims={claims}
        asked={[...claims.keys()]}
        note={note}
        query={query}
      >
        <button type="submit" form="skip" aria-keyshortcuts="s">
          Later <kbd>S</kbd>
        </button>
      </Labelling>
      <Form visit={visit} action="skip" id="skip" query={query}>
        <input type="hidden" name="audit" value={id} />
      </Form>
    </>
  )
}

function Progress({
  visit,
  labelled,
  waiting,
}: {
  visit: Visit
  labelled: number
  waiting: number
}): Markup {
  const isAdmin = visit.caller.role === 'admin'
  const hasGuarantee = visit.active && !visit.active.starter
  return (
    <div class="card progress">
      <div id="progress">
        <b>{count(labelled, 'answer')}</b> labelled in full.{' '}
        {waiting > 0 &&
          `${waiting} put off: a fit counts those as wholly false until they are labelled. `}
        {hasGuarantee ? (
          'Each one checks the guarantee, and a few hundred can train a score for your traffic.'
        ) : (
          <>
            For a first guarantee, <a href={linkTo(visit, 'start')}>Start</a> asks for far fewer
            labels.
          </>
        )}
      </div>
      {isAdmin && labelled > 0 && <ExportLink visit={visit} />}
    </div>
  )
}

function NothingFree({
  visit,
  counts: { pending, labelled },
}: {
  visit: Visit
  counts: Counts
}): Markup {
  const again = (
    <ButtonLink href={linkTo(visit, 'annotate', currentPlace(visit))}>Look again</ButtonLink>
  )
  if (pending > 0) {
    return (
      <EmptyState
        title="Nothing free just now"
        text="The rest are with someone else, or were put off. They come back within 15 minutes."
      >
        {again}
      </EmptyState>
    )
  }
  if (chosenKind(visit) === 'flagged') {
    return (
      <EmptyState
        title="Nothing is flagged"
        text="Flag an answer on the Try page, or with POST /admin/audits."
      />
    )
  }
  if (!visit.policy?.settings.capture?.rate) {
    return (
      <EmptyState
        title="Nothing to label"
        text="Claimgate learns what to remove from your own answers."
      >
        <CollectForm visit={visit} />
      </EmptyState>
    )
  }
  if (labelled === 0) return <AwaitTraffic visit={visit} title="Waiting for answers" />
  return (
    <EmptyState
      title="All caught up"
      text="Every stored answer is labelled. More come with your traffic."
    >
      {again}
    </EmptyState>
  )
}

async function show(visit: Visit): Promise<View> {
  const { store, name: policy, seat } = visit
  const kind = chosenKind(visit)
  const random = await countQueue(store, { policy, kind: 'random' })
  const flagged = await countQueue(store, { policy, kind: 'flagged' })
  const capture = await takeNext(store, { policy, kind }, seat)
  const hasBegun = random.pending + random.labelled + flagged.pending + flagged.labelled > 0
  const queues = { random: 'Random sample', flagged: 'Flagged' }
  const links = (['random', 'flagged'] as const).map((each) => ({
    href: linkTo(visit, 'annotate', { kind: each }),
    text: (
      <>
        {queues[each]} <span>{{ random, flagged }[each].pending}</span>
      </>
    ),
    isCurrent: each === kind,
  }))
  const content = (
    <>
      <Heading title="Annotate" lead={LABELLING_LEAD}>
        {hasBegun && <Segments label="Queues" links={links} />}
      </Heading>
      {kind === 'flagged' ? (
        <Notice tone="plain" title="Someone picked these out">
          They are no fair sample, so their labels never calibrate, monitor or steer.
        </Notice>
      ) : (
        hasBegun && (
          <Progress
            visit={visit}
            labelled={random.labelled}
            waiting={await countPutOff(store, policy)}
          />
        )
      )}
      {capture ? (
        <WholeAnswer visit={visit} capture={capture} />
      ) : (
        <NothingFree visit={visit} counts={{ random, flagged }[kind]} />
      )}
      <Footing visit={visit} hasKeys={capture !== undefined} query={{ kind }} />
    </>
  )
  return { content }
}

export const annotate: Page = {
  title: 'Annotate',
  roles: ['annotator'],
  show,
  actions: {
    async label(visit) {
      const { body } = visit
      await labelAudit(visit, body.audit ?? '', { labels: [...readLabels(body).values()] })
      return linkTo(visit, 'annotate', { ...currentPlace(visit), last: body.audit })
    },
    async undo(visit) {
      await unlabelAudit(visit, visit.body.audit ?? '', { holder: visit.seat })
      return linkTo(visit, 'annotate', { kind: visit.query.kind })
    },
    async skip(visit) {
      const { id } = await getAudit(visit, visit.body.audit ?? '')
      await putOff(visit.store, id, visit.policy?.settings.capture?.keepLabelled)
      return linkTo(visit, 'annotate', currentPlace(visit))
    },
    collect: startCollecting,
  },
}
