// The form that changes a policy's mode, capture and adapting.
import { changePolicy } from '../service/use-cases.ts'
import type { PolicySummary } from '../store/policies.ts'
import { CaptureFields, ExportLink, readCapture } from './collecting.tsx'
import { type Choice, Form, type Markup, Select } from './parts.tsx'
import { linkTo, type Visit } from './visit.ts'

const MODES: Choice[] = [
  ['enforce', 'with doubtful claims removed'],
  ['flag', 'with doubtful claims marked'],
  ['shadow', 'unchanged'],
]

const UNUSUAL: Choice[] = [
  ['warn', 'sent, with a warning in its verdict'],
  ['withhold', 'withheld'],
]

const ADAPTING: Choice[] = [
  ['', 'stays as calibrated'],
  ['aci', 'follows the audits'],
  ['bellman', 'follows them, answer by answer'],
  ['agaci', 'follows them, with no proof'],
]

export function Settings({
  visit,
  policy: { settings },
}: {
  visit: Visit
  policy: PolicySummary
}): Markup {
  return (
    <Form visit={visit} action="configure" id="settings" class="card stack">
      <h2>Settings</h2>
      <div class="inline">
        Users get answers <Select name="mode" label="Mode" choices={MODES} chosen={settings.mode} />
      </div>
      <div class="inline">
        An answer unlike the labelled ones is{' '}
        <Select
          name="onUnusual"
          label="An unusual answer"
          choices={UNUSUAL}
          chosen={settings.onUnusual}
        />
      </div>
      <CaptureFields capture={settings.capture ?? { rate: 0, days: 30, keepLabelled: true }} />
      <details open={Boolean(settings.adapt)}>
        <summary>Adapting to changes in traffic</summary>
        <div class="inline">
          The threshold{' '}
          <Select
            name="adapt"
            label="Adapting"
            choices={ADAPTING}
            chosen={settings.adapt?.method}
          />
        </div>
        <p class="quiet">
          A threshold that follows the audits keeps the guarantee in the long run when traffic
          changes, for as long as you keep labelling. After many failures it withholds every answer
          until new audits make up for them.
        </p>
      </details>
      <div class="actions">
        <button type="submit" id="save-settings">
          Save settings
        </button>
        <ExportLink visit={visit} />
      </div>
    </Form>
  )
}

export async function saveSettings(visit: Visit): Promise<string> {
  const { mode, onUnusual, adapt: method } = visit.body
  const before = visit.policy?.settings
  const capture = readCapture(visit.body)
  // A step belongs to its method, and the window to all of them.
  const kept = before?.adapt?.method === method ? before?.adapt : { window: before?.adapt?.window }
  const patch = {
    mode,
    onUnusual: onUnusual ?? before?.onUnusual,
    capture: capture.rate > 0 || before?.capture ? capture : null,
    adapt: method ? { ...kept, method } : null,
  }
  await changePolicy(visit, visit.name, patch)
  return linkTo(visit)
}
