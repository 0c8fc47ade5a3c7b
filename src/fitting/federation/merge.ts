import * as z from 'zod'
import { type Calibration, FORMAT_VERSION } from '../../core/calibration.ts'
import { contentHash } from '../../core/content-hash.ts'
import { type DraftTerms, type LabelSource, stateGuarantee } from '../../core/guarantee.ts'
import { atMostFalse } from '../../core/loss.ts'
import { readThreshold, writeThreshold } from '../../core/threshold.ts'
import { InputError, parseOptions, type SpellOption } from '../../errors.ts'
import { AUDIT_ERROR_RATE, federatedTerms } from '../../methods/dependent/federated.ts'
import { ascending, orderStatistic } from '../../stats/conformal.ts'
import { seededRandom } from '../../stats/random.ts'
import { angleOf, findMajority, rateOf } from '../../stats/sites/majority.ts'
import { serverRankGiven } from '../../stats/sites/ranks.ts'
import { sum } from '../../stats/summary.ts'
import { wordLabelAssumptions } from '../assumptions.ts'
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
    throw new InputError(
      (option) =>
        `This plan has no audit. Plan again with ${option('audit', 100)}, and export again.`,
    )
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

const settingsSchema = z.strictObject({
  /** What to do when the audit finds sites that disagree with the majority. */
  outliers: z.enum(['refuse', 'drop', 'keep']).default('refuse'),
})

export type MergeSettings = z.input<typeof settingsSchema>

/** Who takes part, and what that does to the guarantee. */
interface Members extends Pick<FederationPlan, 'sites' | 'serverRank'> {
  terms?: Partial<DraftTerms>
  note: string
}

/** The audit saw none of the examples behind the values, so choosing sites by it biases nothing. */
function without(outliers: readonly string[], plan: FederationPlan): Members {
  const sites = plan.sites.filter(({ name }) => !outliers.includes(name))
  const [sizes, ranks] = [sites.map(({ size }) => size), sites.map(({ rank }) => rank)]
  const serverRank = serverRankGiven(sizes, ranks, plan)?.serverRank
  const names = outliers.join(', ')
  if (serverRank === undefined) {
    throw new InputError(
      (option) =>
        `Without ${names}, the numbers that the other sites sent cannot reach the level. Plan again ` +
        `for those others, with the same ${option('seed')} and ${option('audit')}, and have them export again.`,
    )
  }
  const assumption = `It assumes that all the sites have the same kind of traffic, and does not cover ${names}.`
  return {
    sites,
    serverRank,
    terms: { assumptions: [assumption] },
    note: `Left out for disagreeing with the majority: ${names}. Calibrate there separately.`,
  }
}

function membersOf(
  plan: FederationPlan,
  summaries: readonly SiteSummary[],
  choice: MergeSettings['outliers'],
): Members {
  const all = { sites: plan.sites, serverRank: plan.serverRank }
  if (!plan.audit) {
    return {
      ...all,
      note: 'Nothing has tested whether the sites are alike. To do so, plan with --audit.',
    }
  }
  const { majority, outliers } = auditSites(plan, summaries)
  if (majority && outliers.length === 0) {
    return { ...all, note: 'The audit found no site that disagrees. Small differences escape it.' }
  }
  if (majority && choice === 'drop') return without(outliers, plan)
  const finding = majority
    ? `The audit found that these sites disagree with the majority: ${outliers.join(', ')}.`
    : 'The audit found no majority of sites that agree.'
  if (choice === 'keep')
    return { ...all, terms: { proven: false, assumptions: [finding] }, note: finding }
  const remedy = (option: SpellOption): string =>
    majority
      ? `Merge the others with ${option('outliers', 'drop')}`
      : 'Calibrate each site separately'
  throw new InputError(
    (option) =>
      `${finding} One threshold for all would have no guarantee. ${remedy(option)}, or merge them all with no ` +
      `proof by ${option('outliers', 'keep')}.`,
  )
}

function labelSourceOfSites(summaries: readonly SiteSummary[]): LabelSource {
  const [{ labelledBy }] = summaries
  return summaries.every((each) => each.labelledBy === labelledBy) ? labelledBy : 'mixed'
}

/** An export refuses the very set that taught the score, but cannot see that a set overlaps it. */
const BORROWED_SCORE =
  'This assumes that the score was learned from other examples than those that the sites calibrated on.'

/** Makes one calibration from the sites' numbers, after the audit if the plan has one. */
export function mergeSites(
  given: FederationPlan,
  files: readonly SiteSummary[],
  settings: MergeSettings = {},
): Calibration {
  const plan = parsePlan(given)
  const { outliers } = parseOptions(settingsSchema, settings)
  const all = summariesFor(plan, files)
  const { sites, serverRank, terms, note } = membersOf(plan, all, outliers)
  const summaries = all.filter(({ site }) => sites.some(({ name }) => name === site))
  const values = ascending(summaries.map(({ value }) => readThreshold(value)))
  const { alpha, delta, maxFalse, labels, seed, streaming, splitter, scorers } = plan
  const examples = sum(sites.map(({ size }) => size))
  const content = {
    method: 'federated',
    seed,
    streaming,
    splitter,
    scorers,
    fingerprint: plan.fingerprint,
    score: plan.score,
    rule: { threshold: writeThreshold(orderStatistic(values, serverRank)) },
    guarantee: stateGuarantee(
      { ...federatedTerms(plan, atMostFalse(maxFalse)), ...terms },
      labelSourceOfSites(summaries),
      [
        ...wordLabelAssumptions({
          maxFalse,
          leftOut: summaries.some(({ leftOut }) => leftOut),
          showsRewrites: splitter.name === 'atomic' && !plan.score.bySentence,
          trustsPlain: summaries.some(({ trustsPlain }) => trustsPlain),
        }),
        ...(plan.score.kind === 'mean' || plan.learning ? [] : [BORROWED_SCORE]),
      ],
    ),
    outages: [],
    profile: plan.profile,
    provenance: {
      data: contentHash(summaries),
      examples,
      training: 0,
      calibration: examples,
      units: examples,
      options: { method: 'federated', alpha, ...(delta && { delta }), maxFalse, labels, seed },
    },
    notes: [note],
  }
  return { formatVersion: FORMAT_VERSION, id: contentHash(content), ...content }
}
