import type { Example } from '../core/example.ts'
import { type Html, html } from '../formats/html/escape.ts'
import { flag } from '../http/admin/routes/audits.ts'
import { prepare } from '../http/policies/served.ts'
import { getPolicy } from '../store/policies.ts'
import { emptyState, form, heading } from './parts.ts'
import { explained } from './try/verdict.ts'
import { linkTo, type Page, type View, type Visit } from './visit.ts'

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
      const policy = prepare(await getPolicy(visit.store, visit.name), visit.resources)
      if (!policy.gate) throw policy.refusal
      const example = exampleIn(visit)
      const verdict = await policy.gate.filter(example, { signal: visit.request.raw.signal })
      return viewOf(visit, explained(example, verdict))
    },
    async flag(visit) {
      await flag(visit, { policy: visit.name, example: exampleIn(visit) })
      return linkTo(visit, 'annotate', { kind: 'flagged' })
    },
  },
}
