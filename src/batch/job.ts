import { readOptionsFrom } from '../cli/file-flags.ts'
import type { FilterFlags } from '../cli/filter.ts'
import type { Calibration } from '../core/calibration.ts'
import { type PolicySettings, policySettingsSchema } from '../core/policy.ts'
import { InputError } from '../errors.ts'
import { readCalibration } from '../formats/calibration.ts'
import type { Job } from './batch.ts'
import type { Plan } from './plan.ts'

const DOCUMENT_FORMATS = ['markdown', 'text', 'html'] as const

interface Rules {
  calibration: Calibration
  settings: PolicySettings
}

async function storedRules(name: string): Promise<Rules> {
  const [{ withDatabase }, { getPolicy }] = await Promise.all([
    import('../cli/database.ts'),
    import('../store/policies.ts'),
  ])
  const { calibration, settings } = await withDatabase((store) => getPolicy(store, name))
  if (!calibration) {
    throw new InputError(
      `The policy "${name}" has no active calibration. Give it one with "claimgate fit --activate".`,
    )
  }
  if (settings.mode === 'shadow') {
    console.error(`The policy "${name}" is in shadow mode for traffic. Files are still filtered.`)
  }
  return { calibration, settings: { ...settings, mode: 'enforce' } }
}

async function rulesOf({ calibration, policy }: FilterFlags): Promise<Rules> {
  if (policy !== undefined) return storedRules(policy)
  if (calibration === undefined) {
    throw new InputError(
      'Say what to filter with: --calibration FILE or --policy NAME. "claimgate fit" makes either.',
    )
  }
  return {
    calibration: await readCalibration(calibration),
    settings: policySettingsSchema.parse({}),
  }
}

function featuresOf({ feature }: FilterFlags): Job['shared']['features'] {
  const pairs = feature?.map((pair) => {
    const [, name, value] = /^([^=]+)=(.*\S.*)$/.exec(pair) ?? []
    if (name === undefined) throw new InputError(`--feature ${pair}: write NAME=VALUE.`)
    if (/^(true|false)$/.test(value)) return [name, value === 'true']
    return [name, Number.isFinite(Number(value)) ? Number(value) : value]
  })
  return pairs && Object.fromEntries(pairs)
}

export async function describeJob(plan: Plan, flags: FilterFlags): Promise<Job> {
  const document = DOCUMENT_FORMATS.find((format) => format === flags.format)
  const { onNotice, ...options } = await readOptionsFrom({
    ...flags,
    format: document ? undefined : flags.format,
  })
  const rules = await rulesOf(flags)
  const sources = plan.context.length > 0 && (await import('../formats/reports/context.ts'))
  const context = sources
    ? await sources.readContext(plan.context, { ...options, onNotice })
    : undefined
  return {
    ...rules,
    shared: { prompt: flags.prompt, group: flags.group, features: featuresOf(flags), context },
    reading: { ...options, document },
    product: plan.product,
    printsVerdicts: plan.printsVerdicts,
    hasRequests: flags.requests !== undefined,
    keepGoing: flags.keepGoing ?? false,
  }
}
