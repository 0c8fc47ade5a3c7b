import { InputError } from '../../../errors.ts'
import { ascending, fewestForQuantile, orderStatistic } from '../../../stats/conformal.ts'
import { ranksForSites } from '../../../stats/sites/ranks.ts'
import { groupBy, type Placed } from '../../clusters.ts'
import type { Criterion } from '../../criterion.ts'
import { valuesOf } from '../../fields.ts'
import { ON_AVERAGE, type Terms, withConfidence } from '../../guarantee.ts'
import type { Method } from '../../method.ts'
import type { FitOptions } from '../../options.ts'
import { writeThreshold } from '../../threshold.ts'
import { type FixedRule, fixedThreshold } from '../fixed-threshold.ts'

export function federatedTerms(
  { alpha, delta, maxFalse }: Pick<FitOptions, 'alpha' | 'delta' | 'maxFalse'>,
  criterion: Criterion,
): Terms {
  const extent = delta === undefined ? ON_AVERAGE : withConfidence(delta)
  return {
    method: 'federated',
    level: 1 - alpha,
    maxFalse,
    scope: 'marginal',
    ...(delta !== undefined && { confidence: 1 - delta }),
    proven: true,
    assumptions: ['It assumes that all the sites have the same kind of traffic.'],
    statement: `${criterion.promise(1 - alpha)}. ${extent}`,
  }
}

function sitesOf<Answer extends Placed>(answers: readonly Answer[], field?: string): Answer[][] {
  if (field === undefined) {
    throw new InputError(
      'Name the field that tells the sites apart, as in --sites model. For sites that cannot pool ' +
        'their examples, use "claimgate federate".',
    )
  }
  const strays = answers.filter((answer) => valuesOf(answer, field).length !== 1).length
  if (strays === 0) return [...groupBy(answers, (answer) => valuesOf(answer, field)[0]).values()]
  throw new InputError(
    `${strays} of the ${answers.length} examples do not name one site in "${field}". Use group, ` +
      'model, user, or a name under "features".',
  )
}

/**
 * The quantile of quantiles (Humbert and others 2024) with every site's examples at hand, to see
 * what federating would cost. Void unless the sites and the traffic share one distribution.
 */
export const federated: Method<FixedRule> = {
  summary: 'each site gives one number, and those give the threshold',
  options: ['sites', 'delta'],
  ...fixedThreshold,

  needs: ({ alpha, delta }) => fewestForQuantile(alpha, delta),

  needsOf(answers, options) {
    sitesOf(answers, options.sites)
    return federated.needs(options)
  },

  fit({ answers, criterion, options }) {
    const sites = sitesOf(answers, options.sites).map((own) => own.map(criterion.conformity))
    const sizes = sites.map(({ length }) => length)
    const { siteRanks, serverRank } = ranksForSites(sizes, options)
    const sent = sites.map((values, site) => orderStatistic(ascending(values), siteRanks[site]))
    return {
      rule: { threshold: writeThreshold(orderStatistic(ascending(sent), serverRank)) },
      terms: federatedTerms(options, criterion),
    }
  },
}
