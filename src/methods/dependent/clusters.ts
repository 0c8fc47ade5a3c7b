// Methods whose unit is the cluster (Dunn, Wasserman and Ramdas 2023). Each guarantees for one answer,
// picked at random, of a new cluster. Void if that cluster is not exchangeable with the examples'.

import { clustersOf, type Placed } from '../../core/clusters.ts'
import { percent } from '../../core/guarantee.ts'
import { answersFor, type Method } from '../../core/method.ts'
import { confidenceOptions, names, type Options } from '../../core/options.ts'
import { writeThreshold } from '../../core/threshold.ts'
import { InputError } from '../../errors.ts'
import { conformalQuantile, fewestForQuantile } from '../../stats/conformal.ts'
import {
  type Clusters,
  doubleQuantile,
  hierarchicalQuantile,
  pooledQuantile,
  resampledQuantile,
  subsampledQuantile,
} from '../../stats/hierarchical.ts'
import type { Random } from '../../stats/random.ts'
import { type FixedRule, fixedThreshold } from '../fixed-threshold.ts'

export const clusterOptions = {
  clusters: names
    .optional()
    .describe('Count as one the examples that share these: auto, conversation, user, context'),
}
export type ClusterOptions = Options<typeof clusterOptions>

interface Recipe<Name extends string> extends Pick<Method<Name>, 'name' | 'summary'> {
  /** Whether it can guarantee with confidence. */
  takesDelta?: boolean
  needs?(options: ClusterOptions): number
  quantile(clusters: Clusters, options: ClusterOptions, random: Random): number
  /** The level that is proved, where that is not 1 − alpha. */
  level?(alpha: number, clusters: number): number
  /** Throws if clusters of these sizes cannot work. */
  checkSizes?(sizes: number[], options: ClusterOptions): void
}

const UNIT = 'clusters of labelled examples'

function clusterMethod<Name extends string>(
  recipe: Recipe<Name>,
): Method<Name, typeof clusterOptions, FixedRule> {
  const { name, summary, needs = ({ alpha, delta }) => fewestForQuantile(alpha, delta) } = recipe

  function needsOf(answers: readonly Placed[], options: ClusterOptions): number {
    const sizes = clustersOf(answers).map(({ length }) => length)
    const needed = answersFor(answers, sizes.length, needs(options), options, UNIT)
    recipe.checkSizes?.(sizes, options)
    return needed
  }

  return {
    name,
    summary,
    options: { ...clusterOptions, ...(recipe.takesDelta && confidenceOptions) },
    ...fixedThreshold,
    data: () => ({ unit: UNIT }),
    needs,
    needsOf,

    fit({ answers, criterion, options, random }) {
      needsOf(answers, options)
      const { alpha, delta, maxFalse } = options
      const clusters = clustersOf(answers).map((members) => members.map(criterion.conformity))
      const level = recipe.level?.(alpha, clusters.length) ?? 1 - alpha
      const sharing = (options.clusters ?? ['auto']).map((field) =>
        field === 'auto' ? 'prompt, context or conversation' : field,
      )
      return {
        rule: { threshold: writeThreshold(recipe.quantile(clusters, options, random)) },
        terms: {
          method: name,
          level,
          maxFalse,
          scope: 'cluster',
          ...(delta !== undefined && { confidence: 1 - delta }),
          ...(recipe.level && { slack: Number((1 - alpha - level).toFixed(12)) }),
          proven: true,
          bound: criterion.bound(level),
          extent: { over: 'clusters', sharing },
          remarks: recipe.level && [`It aims at ${percent(1 - alpha)}, which is not proved.`],
        },
        units: clusters.length,
        notes: [`The ${answers.length} calibrating examples count as ${clusters.length} clusters.`],
      }
    },
  }
}

export const clustered = clusterMethod({
  name: 'clustered',
  summary: 'examples share a conversation, a user or a source; each cluster counts once',
  quantile: (clusters, { alpha }) => hierarchicalQuantile(clusters, alpha),
})

export const subsample = clusterMethod({
  name: 'subsample',
  summary: 'one random example from each cluster',
  takesDelta: true,
  quantile: (clusters, { alpha, delta }, random) =>
    subsampledQuantile(clusters, alpha, random, delta),
})

export const repeatedSubsample = clusterMethod({
  name: 'repeated-subsample',
  summary: 'many subsamples of the clusters, averaged; it proves twice the risk',
  needs({ alpha }) {
    if (alpha < 0.5) return fewestForQuantile(alpha)
    throw new InputError(
      (option) =>
        `Repeated subsampling proves twice ${option('alpha')}, so from 0.5 it guarantees nothing. Lower ${option('alpha')}, ` +
        `or use ${option('method', 'clustered')}.`,
    )
  },
  quantile: (clusters, { alpha }, random) => resampledQuantile(clusters, alpha, random),
  level: (alpha) => 1 - 2 * alpha,
})

export const pooledCdf = clusterMethod({
  name: 'pooled-cdf',
  summary: 'clusters weigh the same; it proves a little less, unless they are many',
  quantile: (clusters, { alpha }) => pooledQuantile(clusters, alpha),
  level: (alpha, clusters) => ((1 - alpha) * clusters) / (clusters + 1),
})

export const doubleConformal = clusterMethod({
  name: 'double-conformal',
  summary: 'half of the risk within clusters and half between; it needs large ones',
  needs: ({ alpha }) => fewestForQuantile(alpha / 2),
  checkSizes(sizes, { alpha }) {
    const fewest = fewestForQuantile(alpha / 2)
    const small = sizes.filter((size) => size < fewest).length
    const isSmall = sizes.map((size) => Number(size < fewest))
    if (conformalQuantile(isSmall, alpha / 2) === 0) return
    throw new InputError(
      (option) =>
        `At alpha ${alpha}, double conformal needs ${fewest} examples in nearly every cluster, and ` +
        `${small} of the ${sizes.length} have fewer. Use ${option('method', 'clustered')}, which takes any sizes.`,
    )
  },
  quantile: (clusters, { alpha }) => doubleQuantile(clusters, alpha),
})
