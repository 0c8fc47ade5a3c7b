import type { Example } from '../../core/example.ts'
import { readThreshold } from '../../core/threshold.ts'
import type { Verdict } from '../../core/verdict.ts'
import { type Html, html } from '../../formats/html/escape.ts'
import { evidenceIn, quoteOf } from '../annotate/answer.ts'
import { notice, pill } from '../parts.ts'

/** With just enough digits to tell the two apart. */
function figuresOf(score: number, threshold: number): string[] {
  const digits = [2, 3, 4].find((each) => score.toFixed(each) !== threshold.toFixed(each)) ?? 7
  return [score.toFixed(digits), threshold.toFixed(digits)]
}

function reasonFor({ score, kept }: Verdict['claims'][number], threshold: number): string {
  if (!kept && score > threshold) return 'It scored well enough, but nothing under it is left.'
  if (threshold === Infinity) return 'No score is high enough for this promise.'
  if (threshold === -Infinity) return 'The promise holds without removing anything.'
  const [own, needed] = figuresOf(score, threshold)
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
