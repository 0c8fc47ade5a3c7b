import { InputError } from '../errors.ts'
import { type Html, html } from '../formats/html/escape.ts'
import { served } from '../http/admin/routes/policies.ts'
import { HttpError } from '../http/errors.ts'
import { labelCapture, unlabelCapture } from '../store/monitoring/audits.ts'
import { type CaptureKind, countQueue, putOff, takeNext } from '../store/monitoring/captures.ts'
import { answerToLabel } from './annotate/answer.ts'
import { awaitTraffic, offerCapture, startCollecting } from './annotate/first-steps.ts'
import { progressTowards } from './annotate/progress.ts'
import { emptyState, form, heading, notice } from './parts.ts'
import { type Fields, linkTo, type Page, type View, type Visit } from './visit.ts'

const LEAD = 'Is each claim true? Call it false if the source contradicts it or does not back it.'

const KEYS = html`<p class="keys"><span><kbd>T</kbd> true</span><span><kbd>F</kbd> false</span><span><kbd>U</kbd> undo</span><span><kbd>↑</kbd><kbd>↓</kbd> move</span></p>`

const FLAGGED = notice(
  'plain',
  'Someone picked these out',
  'They are no fair sample, so their labels never calibrate, monitor or steer.',
)

const kindOf = ({ query }: Visit): CaptureKind => (query.kind === 'flagged' ? 'flagged' : 'random')

/** `last` is the answer that was saved last, which undo goes back to. */
const placeOf = ({ query: { kind, last } }: Visit): Fields => ({ kind, last })

function queueTabs(visit: Visit, pending: Record<CaptureKind, number>): Html {
  const tab = (kind: CaptureKind, text: string): Html =>
    html`<a href="${linkTo(visit, 'annotate', { kind })}" ${kind === kindOf(visit) && html`aria-current="true"`}>${text} <span>${pending[kind]}</span></a>`
  return html`<nav class="segments" aria-label="Queues">${tab('random', 'Random sample')}${tab('flagged', 'Flagged')}</nav>`
}

function nothingFree(
  visit: Visit,
  { pending, labelled }: { pending: number; labelled: number },
): Html {
  const again = html`<a class="button" href="">Look again</a>`
  if (pending > 0) {
    const text =
      'The rest are with someone else, or were put off. They come back within 15 minutes.'
    return emptyState('Nothing free just now', text, again)
  }
  if (kindOf(visit) === 'flagged') {
    return emptyState(
      'Nothing is flagged',
      'Flag an answer on the Try page, or with POST /admin/audits.',
    )
  }
  if (!visit.policy?.settings.capture?.rate) return offerCapture(visit)
  if (labelled === 0) return awaitTraffic(visit)
  return emptyState(
    'All caught up',
    'Every stored answer is labelled. More come with your traffic.',
    again,
  )
}

async function show(visit: Visit): Promise<View> {
  const { store, name: policy, query, seat } = visit
  const kind = kindOf(visit)
  const random = await countQueue(store, { policy, kind: 'random' })
  const flagged = await countQueue(store, { policy, kind: 'flagged' })
  const capture = await takeNext(store, { policy, kind }, seat)
  const hasBegun = random.pending + random.labelled + flagged.pending + flagged.labelled > 0
  const tabs = queueTabs(visit, { random: random.pending, flagged: flagged.pending })
  const undo = html`<input type="hidden" name="audit" value="${query.last}"><span role="status">Saved.</span> <button class="small">Undo the last answer</button>`
  return {
    content: html`${heading('Annotate', LEAD, hasBegun && tabs)}
    ${kind === 'flagged' ? FLAGGED : hasBegun && (await progressTowards(visit, random.labelled))}
    ${capture ? answerToLabel(visit, capture, placeOf(visit)) : nothingFree(visit, { random, flagged }[kind])}
    <div class="footing">${capture && KEYS}${query.last && form(visit, 'undo', undo, { id: 'undo', query: { kind } })}</div>`,
  }
}

function labelsIn(body: Fields): boolean[] {
  const { length } = Object.keys(body).filter((name) => name.startsWith('claim-'))
  return Array.from({ length }, (_, index) => {
    const value = body[`claim-${index}`]
    if (value !== 'true' && value !== 'false') throw new InputError('Label every claim first.')
    return value === 'true'
  })
}

export const annotate: Page = {
  title: 'Annotate',
  roles: ['annotator'],
  show,
  actions: {
    async label(visit) {
      const { store, body, caller } = visit
      const labelling = { labels: labelsIn(body), by: caller.name }
      await served(visit, labelCapture(store, body.audit ?? '', labelling))
      return linkTo(visit, 'annotate', { ...placeOf(visit), last: body.audit })
    },
    async undo(visit) {
      const { store, body, caller, seat } = visit
      await served(
        visit,
        unlabelCapture(store, body.audit ?? '', { by: caller.name, holder: seat }),
      )
      return linkTo(visit, 'annotate', { kind: visit.query.kind })
    },
    async skip(visit) {
      await putOff(visit.store, visit.seat)
      return linkTo(visit, 'annotate', placeOf(visit))
    },
    async collect(visit) {
      if (visit.caller.role === 'admin') return startCollecting(visit)
      throw new HttpError(403, 'permission_denied', 'Only an admin can turn capture on.')
    },
  },
}
