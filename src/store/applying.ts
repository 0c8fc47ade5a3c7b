// Makes the stored policies match a file, and changes nothing that matches already.
import { eq, sql } from 'drizzle-orm'
import type { z } from 'zod'
import { canonicalJson } from '../core/content-hash.ts'
import { parseInput } from '../errors.ts'
import type { WantedPolicy } from '../formats/policies.ts'
import {
  type captureSchema,
  keepsLabelled,
  type StoredSettings,
  storedSettingsSchema,
} from '../monitoring/settings.ts'
import { type ActivationOptions, addCalibration, findRecord, makeActive } from './calibrations.ts'
import { configure, lockOrCreatePolicy, summarise } from './policies.ts'
import { policies } from './schema/policies.ts'
import type { Database, Store } from './store.ts'

export interface AppliedPolicy {
  name: string
  outcome: 'created' | 'updated' | 'unchanged'
  /** The settings that changed, and `calibration` if another is now active. */
  changed: string[]
}

/** Absent, null and false all mean off. */
function withKeeping(settings: StoredSettings, keeps?: boolean): Record<string, unknown> {
  const { capture } = settings
  return { ...settings, capture: capture && { ...capture, keepLabelled: keeps || undefined } }
}

function findChanges(before: StoredSettings, given: WantedPolicy['settings']): object {
  const wanted = parseInput(storedSettingsSchema, given, "The policy's settings")
  const asked = given.capture as z.input<typeof captureSchema> | undefined
  const from = withKeeping(before, before.capture?.keepLabelled)
  const to = withKeeping(wanted, asked && keepsLabelled(asked, before.capture))
  const names = [...new Set([...Object.keys(from), ...Object.keys(to)])].filter(
    (name) => canonicalJson(from[name] ?? null) !== canonicalJson(to[name] ?? null),
  )
  return Object.fromEntries(names.map((name) => [name, given[name] ?? to[name]]))
}

async function applyPolicy(
  tx: Database,
  { name, settings, calibration }: WantedPolicy,
  { by, check }: ActivationOptions,
): Promise<AppliedPolicy> {
  const [found] = await tx.select().from(policies).where(eq(policies.name, name))
  const before = summarise(await lockOrCreatePolicy(tx, name))
  const patch = findChanges(before.settings, settings)
  const changed = Object.keys(patch)
  const record =
    typeof calibration === 'object'
      ? await addCalibration(tx, name, calibration, { by })
      : calibration !== undefined && (await findRecord(tx, name, calibration))

  const steps = changed.length > 0 ? [(): Promise<unknown> => configure(tx, name, patch, by)] : []
  if (record && record.id !== before.active) {
    check?.(record)
    changed.push('calibration')
    steps.push(() => makeActive(tx, name, record.id, by))
  }
  // Not every calibration can adapt, so adapting starts after the new one is active, and ends before.
  for (const step of settings.adapt ? steps.reverse() : steps) await step()
  if (!found || found.deletedAt) return { name, outcome: 'created', changed }
  return { name, outcome: changed.length > 0 ? 'updated' : 'unchanged', changed }
}

/** Applies all the policies or none. Those that `wanted` leaves out stay as they are. */
export function applyPolicies(
  store: Store,
  wanted: readonly WantedPolicy[],
  options: ActivationOptions & { isDryRun?: boolean } = {},
): Promise<AppliedPolicy[]> {
  return store.transaction(async (tx) => {
    // Two files may list the same policies in different orders, which would deadlock.
    await tx.execute(sql`select pg_advisory_xact_lock(hashtext('claimgate.policies'))`)
    await tx.execute(sql`savepoint untouched`)
    const applied: AppliedPolicy[] = []
    for (const policy of wanted) applied.push(await applyPolicy(tx, policy, options))
    if (options.isDryRun) await tx.execute(sql`rollback to untouched`)
    return applied
  })
}
