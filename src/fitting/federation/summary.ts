import * as z from 'zod'
import { guaranteeSchema, percent } from '../../core/guarantee.ts'
import { thresholdSchema } from '../../core/threshold.ts'
import { FingerprintError, InputError, parseInput } from '../../errors.ts'
import type { FederationPlan } from './plan.ts'

const summarySchema = z.strictObject({
  kind: z.literal('site-summary'),
  site: z.string(),
  plan: z.string(),
  fingerprint: z.string(),
  alpha: z.number(),
  delta: z.number().optional(),
  maxFalse: z.int(),
  labelledBy: guaranteeSchema.shape.labelledBy,
  /** Set when the site had examples with no labels. */
  leftOut: z.boolean().optional(),
  /** Set when a heading or a courtesy had no label, and counted as true. */
  trustsPlain: z.boolean().optional(),
  /** The one number: the threshold that the example of the site's rank needs. */
  value: thresholdSchema,
  /** Under a plan with an audit, how many of the audited examples failed. */
  failures: z.int().nonnegative().optional(),
})

/** All that leaves a site. */
export type SiteSummary = z.output<typeof summarySchema>

function levelOf({
  alpha,
  delta,
  maxFalse,
}: Pick<SiteSummary, 'alpha' | 'delta' | 'maxFalse'>): string {
  const confidence = delta === undefined ? '' : ` with ${percent(1 - delta)} confidence`
  return `alpha ${alpha}${confidence} and maxFalse ${maxFalse}`
}

/** Refuses a summary that was made for anything but this plan. `where` opens the message. */
export function parseSummary(value: unknown, plan: FederationPlan, where: string): SiteSummary {
  if (!summarySchema.pick({ kind: true }).loose().safeParse(value).success) {
    throw new InputError(
      `${where}: this is not a site's file. Make one with "claimgate federate export".`,
    )
  }
  const summary = parseInput(summarySchema, value, where)
  const again = `Have the site "${summary.site}" export again with this plan.`
  if (summary.fingerprint !== plan.fingerprint) {
    throw new FingerprintError(
      `${where}: its fingerprint is not the plan's, so it was scored in another way. ${again}`,
    )
  }
  if (levelOf(summary) !== levelOf(plan)) {
    throw new InputError(
      `${where}: its level is ${levelOf(summary)}, and the plan's is ${levelOf(plan)}. ${again}`,
    )
  }
  if (summary.plan !== plan.id) {
    throw new InputError(
      `${where}: it is for the plan ${summary.plan}, and not ${plan.id}. ${again}`,
    )
  }
  if (plan.audit && (summary.failures ?? Infinity) > plan.audit.size) {
    throw new InputError(`${where}: its count of failures is missing or too large. ${again}`)
  }
  siteNamed(plan, summary.site)
  return summary
}

export function siteNamed(plan: FederationPlan, site: string): FederationPlan['sites'][number] {
  const found = plan.sites.find(({ name }) => name === site)
  if (found) return found
  const names = plan.sites.map(({ name }) => name).join(', ')
  throw new InputError(`The plan has no site "${site}". Its sites are: ${names}.`)
}

/** One summary for each of the plan's sites, in its order. */
export function summariesFor(plan: FederationPlan, values: readonly unknown[]): SiteSummary[] {
  const summaries = values.map((value, at) => parseSummary(value, plan, `Site file ${at + 1}`))
  return plan.sites.map(({ name }) => {
    const own = summaries.filter(({ site }) => site === name)
    if (own.length === 1) return own[0]
    throw new InputError(
      own.length === 0
        ? `There is no file from the site "${name}". The ranks count on it: add it, or plan again without it.`
        : `There are ${own.length} files from the site "${name}". Give only the first that it made.`,
    )
  })
}
