import { type Html, html } from '../../formats/html/escape.ts'
import { plan } from '../../library.ts'
import { type Choice, select } from '../parts.ts'
import { linkTo, PROMISES, type Visit, wantedPromise } from '../visit.ts'

export const PROMISE_CHOICES = PROMISES.map((percent): Choice => [percent, `${percent}%`])

/** How many more labels the wanted promise needs: to be made at all, and then to be steady. */
export async function progressTowards(visit: Visit, labelled: number): Promise<Html> {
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
