// Storing a sample of traffic: turning it on, waiting for it, and warning before labels expire.
import { count } from '../core/guarantee.ts'
import type { CaptureSettings } from '../monitoring/settings.ts'
import { DEFAULT_POLICY, PermissionError } from '../service/reach.ts'
import { changePolicy } from '../service/use-cases.ts'
import { findExpiringLabels } from '../store/monitoring/captures.ts'
import { ButtonLink, Checkbox, EmptyState, Form, type Markup, Moment, Notice } from './parts.tsx'
import { type Fields, linkTo, type Visit } from './visit.ts'

export function requireAdmin({ caller }: Visit): void {
  if (caller.role !== 'admin') throw new PermissionError('Only an admin can do this.')
}

const NEW_CAPTURE: CaptureSettings = { rate: 1, days: 30, keepLabelled: true }

export function CaptureFields({ capture = NEW_CAPTURE }: { capture?: CaptureSettings }): Markup {
  const percent = Number((100 * capture.rate).toPrecision(10))
  return (
    <>
      <p class="inline">
        Store
        <input
          type="number"
          name="rate"
          aria-label="Per cent of answers to store"
          min="0"
          max="100"
          step="any"
          value={percent}
          required
        />
        % of answers, for
        <input
          type="number"
          name="days"
          aria-label="Days to keep them"
          min="0"
          step="any"
          value={capture.days}
          required
        />
        days
      </p>
      <Checkbox name="keepLabelled" checked={capture.keepLabelled}>
        Keep the answers that you label, until you delete them
      </Checkbox>
    </>
  )
}

export function readCapture({ rate, days, keepLabelled }: Fields): CaptureSettings {
  return { rate: Number(rate) / 100, days: Number(days), keepLabelled: keepLabelled !== undefined }
}

export function CollectForm({ visit }: { visit: Visit }): Markup {
  if (visit.caller.role !== 'admin') {
    return <p class="quiet">This policy stores no answers. An admin can turn that on.</p>
  }
  const before = visit.policy?.settings.capture
  return (
    <Form visit={visit} action="collect" class="stack">
      <CaptureFields capture={before ? { ...before, rate: 1 } : undefined} />
      <p class="quiet">
        Each is stored in your database, with its question and sources.
        {!visit.active && ' Your users get every answer unchanged until you start filtering.'}
      </p>
      <div class="actions">
        <button type="submit" class="primary" id="collect">
          Start collecting
        </button>
      </div>
    </Form>
  )
}

/** With no calibration, any mode but shadow would refuse the traffic that is to be collected. */
export async function startCollecting(visit: Visit): Promise<string> {
  requireAdmin(visit)
  const patch = { capture: readCapture(visit.body), ...(!visit.active && { mode: 'shadow' }) }
  await changePolicy(visit, visit.name, patch)
  return linkTo(visit)
}

const quoteForShell = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`

const SAMPLE = JSON.stringify({
  context: 'The ferry leaves at noon.',
  response: 'The ferry leaves at noon. Lunch is free.',
})

export function AwaitTraffic({ visit, title }: { visit: Visit; title: string }): Markup {
  const { request, name, settings } = visit
  const { origin } = new URL(request.url)
  const command = [
    `curl ${origin}/v1/filter`,
    ...(settings.ownKeys ? ['-H "Authorization: Bearer $KEY"'] : []),
    ...(name === DEFAULT_POLICY ? [] : [`-H ${quoteForShell(`x-claimgate-policy: ${name}`)}`]),
    `-d ${quoteForShell(SAMPLE)}`,
  ]
  const text = (
    <>
      {settings.upstream ? (
        'Point'
      ) : (
        <>
          Start the server with <code>CLAIMGATE_UPSTREAM_URL</code> set to your model, and point
        </>
      )}{' '}
      your client’s base URL at <code>{origin}/v1</code>
      {name !== DEFAULT_POLICY && (
        <>
          , with the header <code>x-claimgate-policy: {name}</code>
        </>
      )}
      . Or send answers that you already have, each with its sources:
    </>
  )
  return (
    <EmptyState title={title} text={text}>
      <pre>{command.join(' \\\n  ')}</pre>
      <ButtonLink href={linkTo(visit)}>Look again</ButtonLink>
    </EmptyState>
  )
}

export function ExportLink({ visit }: { visit: Visit }): Markup {
  return (
    <ButtonLink href={linkTo(visit, 'labels.jsonl')} id="export">
      Export the labels
    </ButtonLink>
  )
}

/** Shown on every page for as long as the policy's period is going to delete someone's work. */
export async function warnOfExpiry(visit: Visit): Promise<Markup | undefined> {
  const [expiring] = await findExpiringLabels(visit.store, visit.name)
  if (!expiring) return undefined
  const isAdmin = visit.caller.role === 'admin'
  return (
    <Notice
      tone="warn"
      title={`${count(expiring.answers, 'labelled answer')} will be deleted`}
      action={isAdmin && <ExportLink visit={visit} />}
    >
      This policy’s period applies to them too. The first goes at <Moment at={expiring.firstAt} />.{' '}
      {isAdmin ? (
        <a href={`${linkTo(visit, 'monitor')}#settings`}>Keep them, in the settings</a>
      ) : (
        'An admin can keep or export them.'
      )}
    </Notice>
  )
}
