import { InputError } from '../../errors.ts'
import { AUDIT_ERROR_RATE } from '../../methods/dependent/federated.ts'
import { seededRandom } from '../../stats/random.ts'
import { angleOf, findMajority, rateOf } from '../../stats/sites/majority.ts'
import { type FederationPlan, parsePlan } from './plan.ts'
import { type SiteSummary, summariesFor } from './summary.ts'

export interface SiteAudit {
  /** A rough 95% interval for the rate of failure that most sites share. Absent if there is none. */
  majority?: [number, number]
  sites: {
    name: string
    /** The share of its audited examples that failed. */
    rate: number
    /** The share of the plausible majorities that it belongs to. */
    agreement: number
  }[]
  /** The sites that disagree with the majority. One that is not named may still differ. */
  outliers: string[]
}

/** Compares how often the sites' answers fail at one threshold, which the plan froze. */
export function auditSites(given: FederationPlan, summaries: readonly SiteSummary[]): SiteAudit {
  const plan = parsePlan(given)
  if (!plan.audit) {
    throw new InputError('This plan has no audit. Plan again with --audit 100, and export again.')
  }
  const { size } = plan.audit
  const failures = summariesFor(plan, summaries).map(({ failures = 0 }) => failures)
  const estimates = failures.map((failed) => angleOf(failed, size))
  const found = findMajority(estimates, size, AUDIT_ERROR_RATE, seededRandom(plan.seed, 'audit'))
  return {
    ...(found && { majority: [rateOf(found.interval[0]), rateOf(found.interval[1])] }),
    sites: plan.sites.map(({ name }, at) => ({
      name,
      rate: failures[at] / size,
      agreement: found?.agreement[at] ?? 0,
    })),
    outliers: found?.outliers.map((at) => plan.sites[at].name) ?? [],
  }
}
