import type { Evidence } from '../core/evidence.ts'
import { InputError } from '../errors.ts'
import { type Html, type HtmlValue, html } from '../formats/html/escape.ts'
import { HttpError } from '../http/errors.ts'
import { plan } from '../library.ts'
import { DEFAULT_POLICY } from '../service/reach.ts'
import { changePolicy, labelAudit, unlabelAudit } from '../service/use-cases.ts'
import {
  type Capture,
  type CaptureKind,
  countQueue,
  putOff,
  takeNext,
} from '../store/monitoring/captures.ts'
import {
  captureFields,
  captureIn,
  emptyState,
  evidenceIn,
  form,
  heading,
  notice,
  PROMISE_CHOICES,
  quoteOf,
  select,
} from './parts.ts'
import { type Fields, linkTo, type Page, type View, type Visit, wantedPromise } from './visit.ts'

type Found = readonly (Evidence | undefined)[]

/** The text, with each passage that is some claim's evidence marked with those claims' numbers. */
function marked(text: string, field: Evidence['field'], evidence: Found): HtmlValue[] {
  const spans = evidence
    .flatMap((found, claim) => (found?.field === field ? { claim, span: found.span } : []))
    .sort((a, b) => a.span[0] - b.span[0])
  const pieces: HtmlValue[] = []
  let from = 0
  for (const [start, end] of spans.map(({ span }) => span)) {
    if (start < from) continue
    const claims = spans.filter(({ span }) => span[0] === start).map(({ claim }) => claim)
    const mark = html`<mark data-claims="${claims.join(' ')}">${text.slice(start, end)}</mark>`
    pieces.push(text.slice(from, start), mark)
    from = end
  }
  return [...pieces, text.slice(from)]
}

function claimRow(text: string, index: number, quote: Html): Html {
  const choice = (value: string, label: string): Html =>
    html`<label class="${value}"><input type="radio" name="claim-${index}" value="${value}" required><span>${label}</span></label>`
  return html`<li class="claim">
    <div><p id="claim-${index}" class="text" dir="auto">${text}</p>${quote}</div>
    <div class="choices" role="radiogroup" aria-labelledby="claim-${index}">${choice('true', 'True')}${choice('false', 'False')}</div>
  </li>`
}

/** An answer beside its source. Scores and the verdict are never sent, so they cannot sway a label. */
function answerToLabel(visit: Visit, { id, example, note }: Capture, query: Fields): Html {
  const { prompt = '', context = '', response, claims = [] } = example
  const evidence = evidenceIn(example)
  const rows = claims.map(({ text }, index) =>
    claimRow(text, index, quoteOf(example, evidence[index])),
  )
  const labels = html`<input type="hidden" name="audit" value="${id}">
    <h2 class="label">Answer</h2>
    ${note && html`<p class="quiet">Flagged: ${note}</p>`}
    <ol class="claims">${rows}</ol>
    ${response && html`<details><summary>The answer as it was written</summary><p class="prose" dir="auto">${response}</p></details>`}
    <div class="actions">
      <button class="primary" id="save">Save and next <kbd>Enter</kbd></button>
      <button form="skip" aria-keyshortcuts="s">Later <kbd>S</kbd></button>
    </div>`
  return html`<div class="columns">
    ${form(visit, 'label', labels, { id: 'labels', className: 'card', query })}
    <section class="card source" tabindex="0" aria-label="Question and source">
      ${prompt && html`<h2 class="label">Question</h2><p class="prose question" dir="auto">${marked(prompt, 'prompt', evidence)}</p>`}
      <h2 class="label">Source</h2>
      ${context ? html`<p class="prose" dir="auto">${marked(context, 'context', evidence)}</p>` : html`<p class="quiet">This answer came with no source. Judge it by what you know.</p>`}
      <p class="quiet hint with">The highlight is the passage closest to the claim. It may contradict it.</p>
      ${context && html`<p class="quiet hint without">No passage is highlighted for this claim. Read the whole source.</p>`}
    </section>
  </div>
  ${form(visit, 'skip', html``, { id: 'skip', query })}`
}

const STEPS = html`<ol class="steps">
  <li><b>Collect</b>Store a random sample of your model's answers.</li>
  <li><b>Label</b>Mark each claim true or false. A few dozen answers are enough to start.</li>
  <li><b>Calibrate</b>Choose a promise, and Claimgate removes what it must to keep it.</li>
</ol>`

function offerCapture(visit: Visit): Html {
  if (visit.caller.role !== 'admin') {
    return emptyState(
      'Nothing to label',
      'This policy stores no answers. An admin can turn that on.',
    )
  }
  const effect = visit.policy?.active
    ? 'Their text is stored in your database, and deleted afterwards.'
    : 'Your users get every answer unchanged until you start filtering. The text is stored in your database, and deleted afterwards.'
  const fields = html`${captureFields({ rate: 1, days: 30 })}<p class="quiet">${effect}</p>
    <button class="primary">Start collecting</button>`
  return emptyState(
    'Start with your own answers',
    'Claimgate learns what to remove from answers that you have checked.',
    html`${STEPS}${form(visit, 'collect', fields, { className: 'stack' })}`,
  )
}

/** With no calibration, any mode but shadow would refuse the traffic that is to be collected. */
async function startCollecting(visit: Visit): Promise<string> {
  const patch = { capture: captureIn(visit.body), ...(!visit.policy?.active && { mode: 'shadow' }) }
  await changePolicy(visit, visit.name, patch)
  return linkTo(visit)
}

const inShell = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`

const SAMPLE = JSON.stringify({
  context: 'The ferry leaves at noon.',
  response: 'The ferry leaves at noon. Lunch is free.',
})

function awaitTraffic({ request, name, settings }: Visit): Html {
  const { origin } = new URL(request.url)
  const command = [
    `curl ${origin}/v1/filter`,
    ...(settings.ownKeys ? ['-H "Authorization: Bearer $KEY"'] : []),
    ...(name === DEFAULT_POLICY ? [] : [`-H ${inShell(`x-claimgate-policy: ${name}`)}`]),
    `-d ${inShell(SAMPLE)}`,
  ]
  return emptyState(
    'Waiting for answers',
    html`${settings.upstream ? 'Point' : html`Start with <code>CLAIMGATE_UPSTREAM_URL</code> and point`} your OpenAI client's base URL at <code>${origin}/v1</code>, or send an answer yourself:`,
    html`<pre>${command.join(' \\\n  ')}</pre><a class="button" href="">Look again</a>`,
  )
}

/** How many more labels the wanted promise needs: to be made at all, and then to be steady. */
async function progressTowards(visit: Visit, labelled: number): Promise<Html> {
  const { percent, alpha } = wantedPromise(visit)
  const { needed = 1, recommended } = await plan(undefined, { alpha, method: 'split' })
  const goal = labelled < needed ? needed : recommended
  const next =
    labelled < needed
      ? html`<b>${needed - labelled} more</b> to make this promise`
      : labelled < recommended
        ? html`Enough to start. <b>${recommended - labelled} more</b> make it steady`
        : html`<b>Enough</b> for a steady promise`
  const mayFit = labelled >= needed && visit.caller.role === 'admin'
  return html`<form class="card progress" method="get" action="/console/annotate">
    <input type="hidden" name="policy" value="${visit.name}">
    <div class="inline">No false claim in ${select('promise', 'The promise that you want', PROMISE_CHOICES, percent)} of answers <button class="small">Update</button></div>
    <progress max="${goal}" value="${labelled}" aria-label="Answers labelled"></progress>
    <div id="progress">${labelled} labelled. ${next}. ${mayFit && html`<a href="${linkTo(visit, 'calibrate')}">Calibrate</a>`}</div>
  </form>`
}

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
      const { body } = visit
      await labelAudit(visit, body.audit ?? '', { labels: labelsIn(body) })
      return linkTo(visit, 'annotate', { ...placeOf(visit), last: body.audit })
    },
    async undo(visit) {
      await unlabelAudit(visit, visit.body.audit ?? '', { holder: visit.seat })
      return linkTo(visit, 'annotate', { kind: visit.query.kind })
    },
    async skip(visit) {
      await putOff(visit.store, Number(visit.body.audit))
      return linkTo(visit, 'annotate', placeOf(visit))
    },
    async collect(visit) {
      if (visit.caller.role === 'admin') return startCollecting(visit)
      throw new HttpError(403, 'permission_denied', 'Only an admin can turn capture on.')
    },
  },
}
