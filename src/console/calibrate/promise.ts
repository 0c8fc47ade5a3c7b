import { parseInput } from '../../errors.ts'
import { CURVE_ALPHAS } from '../../fitting/evaluation/evaluate.ts'
import { type Html, html } from '../../formats/html/escape.ts'
import { submitSetJob } from '../../http/admin/routes/jobs.ts'
import { fitJobSchema } from '../../service/jobs/requests.ts'
import { auditSetOf } from '../../store/monitoring/audits.ts'
import type { CalibrationRecord } from '../../store/records.ts'
import type { SetSummary } from '../../store/sets.ts'
import { PROMISE_CHOICES } from '../annotate/progress.ts'
import { type Choice, form, select } from '../parts.ts'
import { type Fields, linkTo, type Visit, wantedPromise } from '../visit.ts'

const OUTCOMES: Choice[] = [
  ['0', 'no false claim is left'],
  ['1', 'at most 1 false claim is left'],
  ['2', 'at most 2 false claims are left'],
]

const SCOPES = [
  { value: 'average', text: 'on average', options: {} },
  { value: 'group', text: 'in every group', options: { method: 'conditional', groups: 'group' } },
  { value: 'sure', text: 'with 95% confidence', options: { delta: 0.05 } },
]

/** What was chosen, carried through the address so that the form still shows it after a fit. */
function choicesOf({ query, body }: Visit): Fields {
  const { promise, maxFalse, scope, set, scorers } = { ...query, ...body }
  return { promise, maxFalse, scope, set, scorers }
}

export function promiseForm(
  visit: Visit,
  sets: readonly SetSummary[],
  active?: CalibrationRecord,
): Html {
  const own = auditSetOf(visit.name)
  const usualSet = sets.some(({ name }) => name === own) ? own : (active?.set ?? undefined)
  const usualScorers = active?.scorers.map(({ name }) => name).join(',') ?? 'grounding'
  const { maxFalse, scope, set = usualSet, scorers = usualScorers } = choicesOf(visit)
  const sources = sets.map(({ name, labelled }): Choice => {
    return [name, `${name === own ? 'your labelled answers' : `the set ${name}`} (${labelled})`]
  })
  const scopes = SCOPES.map(({ value, text }): Choice => [value, text])
  const fields = html`<h2 class="label">Your promise</h2>
    <p class="sentence">In ${select('promise', 'Share of answers', PROMISE_CHOICES, wantedPromise(visit).percent)} of answers,
      ${select('maxFalse', 'False claims allowed', OUTCOMES, maxFalse)},
      ${select('scope', 'Where it holds', scopes, scope)}</p>
    <p class="quiet">“In every group” uses the <code>group</code> sent with each answer. “With 95% confidence” guards against an unlucky sample, and needs more labels.</p>
    <div class="actions">
      <label class="inline">Learn from ${select('set', 'Learn from', sources, set)}</label>
      <label class="inline">Score with <input name="scorers" value="${scorers}" spellcheck="false"></label>
      <button class="primary" id="fit">Fit and preview</button>
    </div>`
  return form(visit, 'fit', fields, { className: 'card' })
}

export async function startFit(visit: Visit): Promise<string> {
  const { maxFalse = 0, scope, set, scorers } = visit.body
  const request = {
    ...{ kind: 'fit', policy: visit.name, set, alphas: CURVE_ALPHAS },
    ...{ alpha: wantedPromise(visit).alpha, maxFalse: Number(maxFalse) },
    ...(scorers?.trim() && { scorers }),
    ...SCOPES.find(({ value }) => value === scope)?.options,
  }
  const job = await submitSetJob(visit, parseInput(fitJobSchema, request, 'The promise'))
  return linkTo(visit, 'calibrate', { ...choicesOf(visit), job: job.id })
}
