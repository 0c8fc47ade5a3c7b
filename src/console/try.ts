import type { Example } from '../core/example.ts'
import { readThreshold } from '../core/threshold.ts'
import type { Verdict } from '../core/verdict.ts'
import { type Html, html } from '../formats/html/escape.ts'
import { prepare } from '../http/policies/served.ts'
import { flagAnswer } from '../service/use-cases.ts'
import { getPolicy } from '../store/policies.ts'
import { emptyState, evidenceIn, form, heading, notice, pill, quoteOf } from './parts.ts'
import { linkTo, type Page, type View, type Visit } from './visit.ts'

/** With just enough digits to tell the two apart. */
function formatApart(score: number, threshold: number): string[] {
  const digits = [2, 3, 4].find((each) => score.toFixed(each) !== threshold.toFixed(each)) ?? 7
  return [score.toFixed(digits), threshold.toFixed(digits)]
}

function reasonFor({ score, kept }: Verdict['claims'][number], threshold: number): string {
  if (!kept && score > threshold) return 'It scored well enough, but nothing under it is left.'
  if (threshold === Infinity) return 'No score is high enough for this promise.'
  if (threshold === -Infinity) return 'The promise holds without removing anything.'
  const [own, needed] = formatApart(score, threshold)
  return `It scored ${own}, ${kept ? 'above' : 'and needs more than'} ${needed}.`
}

/** What a user would get, and for each claim the reason and the closest passage of the source. */
export function explained(example: Example, verdict: Verdict): Html {
  const { claims, kept, removed, reason, guarantee, warnings = [] } = verdict
  const threshold = readThreshold(verdict.threshold ?? 'inf')
  const evidence = evidenceIn({ ...example, claims })
  const rows = claims.map(
    (claim, index) => html`<li>
      ${claim.kept ? pill('good', 'Kept') : pill('bad', 'Removed')}
      <div>
        <p class="text" dir="auto">${claim.kept ? claim.text : html`<del>${claim.text}</del>`}</p>
        <p class="quiet">${reasonFor(claim, threshold)}</p>
        ${quoteOf(example, evidence[index])}
      </div>
    </li>`,
  )
  return html`<section class="card stack">
    <h2 class="label">What your user gets</h2>
    <p class="prose result" id="filtered" dir="auto">${verdict.text}</p>
    ${reason && notice('warn', verdict.status === 'withheld' ? 'Withheld' : 'Not checked', reason)}
    ${warnings.map((warning) => notice('warn', 'Unlike your labelled answers', warning))}
    ${rows.length > 0 && html`<h2 class="label">${kept} kept, ${removed} removed</h2><ol class="verdicts">${rows}</ol>`}
    ${guarantee && html`<p class="quiet hint">${guarantee.statement}</p>`}
  </section>`
}

const HEADING = heading('Try', 'Paste an answer, and see what the active version removes and why.')

const WAITING = emptyState(
  'The result appears here',
  'What you paste is not stored, unless you flag it.',
)

function exampleIn({ body: { prompt, context, response = '', group } }: Visit): Example {
  return { prompt, context, response, ...(group && { group }) }
}

function viewOf(visit: Visit, result: Html): View {
  const { prompt, context, response, group } = visit.body
  // A parser drops the line break that opens a text area, so one is supplied for it to drop.
  const fields = html`<div class="pair">
      <label>Question <input name="prompt" value="${prompt}" placeholder="Optional"></label>
      <label>Group <input name="group" value="${group}" placeholder="Optional"></label>
    </div>
    <label>Source <textarea name="context" rows="7" dir="auto" placeholder="The text that the answer should rest on">\n${context}</textarea></label>
    <label>Answer <textarea name="response" rows="6" dir="auto" placeholder="What the model said" required>\n${response}</textarea></label>
    <div class="actions">
      <button class="primary" id="check">Check</button>
      ${response && visit.policy?.settings.capture && html`<button name="do" value="flag">Flag for review</button>`}
    </div>`
  const input = form(visit, 'check', fields, { className: 'card stack' })
  return { content: html`${HEADING}<div class="columns even">${input}${result}</div>` }
}

export const tryOut: Page = {
  title: 'Try',
  async show(visit) {
    if (visit.policy?.active) return viewOf(visit, WAITING)
    const next = html`<a class="button primary" href="${linkTo(visit, 'calibrate')}">Go to Calibrate</a>`
    const text = 'Fit a promise and activate it. Then any answer can be tried here.'
    return { content: html`${HEADING}${emptyState('No version is active', text, next)}` }
  },
  actions: {
    async check(visit) {
      const { gate, refusal } = prepare(await getPolicy(visit.store, visit.name), visit.resources)
      if (!gate) throw refusal
      const example = exampleIn(visit)
      const verdict = await gate.filter(example, { signal: visit.signal }).finally(gate.close)
      return viewOf(visit, explained(example, verdict))
    },
    async flag(visit) {
      await flagAnswer(visit, { policy: visit.name, example: exampleIn(visit) })
      return linkTo(visit, 'annotate', { kind: 'flagged' })
    },
  },
}
