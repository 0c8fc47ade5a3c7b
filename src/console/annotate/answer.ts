import type { Example } from '../../core/example.ts'
import { type Html, type HtmlValue, html } from '../../formats/html/escape.ts'
import { type Evidence, findEvidence } from '../../scorers/evidence.ts'
import type { Capture } from '../../store/monitoring/captures.ts'
import { form } from '../parts.ts'
import type { Fields, Visit } from '../visit.ts'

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

export function quoteOf(example: Example, found: Evidence | undefined): Html {
  if (!found)
    return html`<p class="evidence none">Nothing in the source shares a word with this.</p>`
  return html`<p class="evidence"><q>${example[found.field]?.slice(...found.span)}</q></p>`
}

export function evidenceIn({ claims = [], prompt = '', context = '' }: Example): Found {
  return findEvidence(claims, { prompt, context })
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
export function answerToLabel(visit: Visit, { id, example, note }: Capture, query: Fields): Html {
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
