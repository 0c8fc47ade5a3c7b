import { type Html, html } from '../../formats/html/escape.ts'
import { served } from '../../http/admin/routes/policies.ts'
import { DEFAULT_POLICY } from '../../http/policies/source.ts'
import { savePolicy } from '../../store/policies.ts'
import { captureFields, captureIn } from '../monitor/settings.ts'
import { emptyState, form } from '../parts.ts'
import { linkTo, type Visit } from '../visit.ts'

const STEPS = html`<ol class="steps">
  <li><b>Collect</b>Store a random sample of your model's answers.</li>
  <li><b>Label</b>Mark each claim true or false. A few dozen answers are enough to start.</li>
  <li><b>Calibrate</b>Choose a promise, and Claimgate removes what it must to keep it.</li>
</ol>`

export function offerCapture(visit: Visit): Html {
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
export async function startCollecting(visit: Visit): Promise<string> {
  const patch = { capture: captureIn(visit.body), ...(!visit.policy?.active && { mode: 'shadow' }) }
  await served(visit, savePolicy(visit.store, visit.name, patch, visit.caller.name))
  return linkTo(visit)
}

const inShell = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`

const SAMPLE = JSON.stringify({
  context: 'The ferry leaves at noon.',
  response: 'The ferry leaves at noon. Lunch is free.',
})

export function awaitTraffic({ request, name, settings }: Visit): Html {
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
