import { type Html, html } from '../../formats/html/escape.ts'
import { served } from '../../http/admin/routes/policies.ts'
import type { CaptureSettings } from '../../monitoring/settings.ts'
import { type PolicySummary, savePolicy } from '../../store/policies.ts'
import { type Choice, form, select } from '../parts.ts'
import { type Fields, linkTo, type Visit } from '../visit.ts'

const MODES: Choice[] = [
  ['enforce', 'filtered'],
  ['shadow', 'unchanged (shadow mode)'],
]

const ADAPTING: Choice[] = [
  ['', 'stays as calibrated'],
  ['aci', 'follows the audits (ACI)'],
  ['bellman', 'follows, answer by answer (Bellman)'],
  ['agaci', 'follows, with no proof (AgACI)'],
]

export function captureFields({ rate, days }: CaptureSettings): Html {
  const percent = Number((100 * rate).toPrecision(10))
  return html`<p class="inline">Store
    <input type="number" name="rate" aria-label="Per cent of answers to store" min="0" max="100" step="any" value="${percent}" required> % of answers, for
    <input type="number" name="days" aria-label="Days to keep them" min="0" step="any" value="${days}" required> days</p>`
}

export function captureIn({ rate, days }: Fields): CaptureSettings {
  return { rate: Number(rate) / 100, days: Number(days) }
}

export function settingsForm(visit: Visit, { settings }: PolicySummary): Html {
  const fields = html`<h2>Settings</h2>
    <label class="inline">Users get answers ${select('mode', 'Mode', MODES, settings.mode)}</label>
    ${captureFields(settings.capture ?? { rate: 0, days: 30 })}
    <label class="inline">The threshold ${select('adapt', 'Adapting', ADAPTING, settings.adapt?.method)}</label>
    <p class="quiet">A threshold that follows the audits keeps the promise in the long run when traffic changes, for as long as you keep labelling. After many failures it withholds every answer until new audits make up for them.</p>
    <div class="actions"><button id="save-settings">Save settings</button></div>`
  return form(visit, 'configure', fields, { className: 'card stack' })
}

export async function saveSettings(visit: Visit): Promise<string> {
  const { mode, adapt: method } = visit.body
  const before = visit.policy?.settings
  const capture = captureIn(visit.body)
  // A step belongs to its method, and the window to all of them.
  const kept = before?.adapt?.method === method ? before?.adapt : { window: before?.adapt?.window }
  const patch = {
    mode,
    capture: capture.rate > 0 || before?.capture ? capture : null,
    adapt: method ? { ...kept, method } : null,
  }
  await served(visit, savePolicy(visit.store, visit.name, patch, visit.caller.name))
  return linkTo(visit)
}
