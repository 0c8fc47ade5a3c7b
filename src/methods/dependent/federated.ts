import * as z from 'zod'
import { groupBy, type Placed } from '../../core/clusters.ts'
import { valuesOf } from '../../core/example.ts'
import { type DraftTerms, marginalTerms } from '../../core/guarantee.ts'
import type { Criterion } from '../../core/loss.ts'
import type { Method } from '../../core/method.ts'
import { type BaseOptions, confidenceOptions } from '../../core/options.ts'
import { writeThreshold } from '../../core/threshold.ts'
import { InputError } from '../../errors.ts'
import { ascending, fewestForQuantile, orderStatistic } from '../../stats/conformal.ts'
import type { Random } from '../../stats/random.ts'
import {
  angleOf,
  type Estimate,
  FEWEST_SITES,
  findMajority,
  MOST_SITES,
} from '../../stats/sites/majority.ts'
import { ranksForSites } from '../../stats/sites/ranks.ts'
import { type FixedRule, fixedThreshold } from '../fixed-threshold.ts'

const federatedOptions = {
  /** The field that names each example's site, for `federated`. */
  sites: z.string().min(1).optional().describe("federated: the field that names an example's site"),
  ...confidenceOptions,
}

/** How often an audit may name a site wrongly. */
export const AUDIT_ERROR_RATE = 0.05

export function federatedTerms(
  { alpha, delta, maxFalse }: Pick<BaseOptions, 'alpha' | 'delta' | 'maxFalse'>,
  criterion: Criterion,
): DraftTerms {
  const level = 1 - alpha
  return {
    ...marginalTerms('federated', criterion.bound(level), { level, maxFalse, delta }),
    assumptions: ['It assumes that all the sites have the same kind of traffic.'],
  }
}

function sitesOf<Answer extends Placed>(
  answers: readonly Answer[],
  field?: string,
): Map<string, Answer[]> {
  if (field === undefined) {
    throw new InputError(
      (option) =>
        `Name the field that tells the sites apart, as in ${option('sites', 'model')}. For sites that cannot pool ` +
        'their examples, use "claimgate federate".',
    )
  }
  const strays = answers.filter((answer) => valuesOf(answer, field).length !== 1).length
  if (strays === 0) return groupBy(answers, (answer) => valuesOf(answer, field)[0])
  throw new InputError(
    `${strays} of the ${answers.length} examples do not name one site in "${field}". Use group, ` +
      'model, user, or a name under "features".',
  )
}

/** Only a warning: these examples also calibrate, so no site may be dropped by what they show. */
function notesOnAgreement(
  names: string[],
  rates: Estimate[],
  size: number,
  random: Random,
): string[] {
  if (names.length < FEWEST_SITES || names.length > MOST_SITES) return []
  const outliers = findMajority(rates, size, AUDIT_ERROR_RATE, random)?.outliers
  if (outliers?.length === 0) return []
  const which = outliers?.map((site) => names[site]).join(', ') ?? 'all of them'
  return [
    `The sites do not fail equally often (${which}), which voids the guarantee. With the examples in ` +
      'one place, use --groups in place of --sites.',
  ]
}

/**
 * The quantile of quantiles (Humbert and others 2024) with every site's examples at hand, to see
 * what federating would cost. Void unless the sites and the traffic share one distribution.
 */
export const federated: Method<'federated', typeof federatedOptions, FixedRule> = {
  name: 'federated',
  summary: 'each site gives one number, and those give the threshold',
  options: federatedOptions,
  data: ({ delta }) => ({ delta }),
  ...fixedThreshold,

  needs: ({ alpha, delta }) => fewestForQuantile(alpha, delta),

  needsOf(answers, options) {
    sitesOf(answers, options.sites)
    return federated.needs(options)
  },

  fit({ answers, criterion, options, random }) {
    const named = sitesOf(answers, options.sites)
    const sites = [...named.values()].map((own) => own.map(criterion.conformity))
    const sizes = sites.map(({ length }) => length)
    const { siteRanks, serverRank } = ranksForSites(sizes, options)
    const sent = sites.map((values, site) => orderStatistic(ascending(values), siteRanks[site]))
    const threshold = orderStatistic(ascending(sent), serverRank)
    const rates = sites.map((values) =>
      angleOf(values.filter((value) => value > threshold).length, values.length),
    )
    return {
      rule: { threshold: writeThreshold(threshold) },
      terms: federatedTerms(options, criterion),
      notes: notesOnAgreement([...named.keys()], rates, Math.min(...sizes), random),
    }
  },
}
