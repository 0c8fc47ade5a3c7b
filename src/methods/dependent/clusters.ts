// Methods whose unit is the cluster (Dunn, Wasserman and Ramdas 2023). Each promises for one answer,
// picked at random, of a new cluster. Void if that cluster is not exchangeable with the examples'.

import { clustersOf, type Placed } from '../../core/clusters.ts'
import { percent } from '../../core/guarantee.ts'
import { answersFor, type Method } from '../../core/method.ts'
import type { FitOptions } from '../../core/options.ts'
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

interface Recipe extends Pick<Method, 'summary'>, Partial<Pick<Method, 'options' | 'needs'>> {
  name: string
  quantile(clusters: Clusters, options: FitOptions, random: Random): number
  /** The level that is proved, where that is not 1 − alpha. */
  level?(alpha: number, clusters: number): number
  /** Throws if clusters of these sizes cannot work. */
  checkSizes?(sizes: number[], options: FitOptions): void
}

const UNIT = 'clusters of labelled examples'

function extentOf({ clusters = ['auto'], delta }: FitOptions): string {
  const shared = clusters.map((name) =>
    name === 'auto' ? 'prompt, context or conversation' : name,
  )
  const draw =
    delta === undefined
      ? 'and over the draw of those examples'
      : `and holds for this very calibration with ${percent(1 - delta)} confidence`
  return (
    `Answers with the same ${shared.join(' or ')} are one cluster. This is an average over the ` +
    `answers of a new cluster like the calibration's examples, ${draw}.`
  )
}

function clusterMethod(recipe: Recipe): Method<FixedRule> {
  const { name, summary, needs = ({ alpha, delta }) => fewestForQuantile(alpha, delta) } = recipe

  function needsOf(answers: readonly Placed[], options: FitOptions): number {
    const sizes = clustersOf(answers).map(({ length }) => length)
    const needed = answersFor(answers, sizes.length, needs(options), options, UNIT)
    recipe.checkSizes?.(sizes, options)
    return needed
  }

  return {
    summary,
    options: ['clusters', ...(recipe.options ?? [])],
    ...fixedThreshold,
    unit: UNIT,
    needs,
    needsOf,

    fit({ answers, criterion, options, random }) {
      needsOf(answers, options)
      const { alpha, delta, maxFalse } = options
      const clusters = clustersOf(answers).map((members) => members.map(criterion.conformity))
      const level = recipe.level?.(alpha, clusters.length) ?? 1 - alpha
      const aim = recipe.level ? ` It aims at ${percent(1 - alpha)}, which is not proved.` : ''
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
          statement: `${criterion.promise(level)}. ${extentOf(options)}${aim}`,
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
  options: ['delta'],
  quantile: (clusters, { alpha, delta }, random) =>
    subsampledQuantile(clusters, alpha, random, delta),
})

export const repeatedSubsample = clusterMethod({
  name: 'repeated-subsample',
  summary: 'many subsamples of the clusters, averaged; it proves twice the risk',
  needs({ alpha }) {
    if (alpha < 0.5) return fewestForQuantile(alpha)
    throw new InputError(
      'Repeated subsampling proves twice --alpha, so from 0.5 it promises nothing. Lower --alpha, ' +
        'or use --method clustered.',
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
      `At alpha ${alpha}, double conformal needs ${fewest} examples in nearly every cluster, and ` +
        `${small} of the ${sizes.length} have fewer. Use --method clustered, which takes any sizes.`,
    )
  },
  quantile: (clusters, { alpha }) => doubleQuantile(clusters, alpha),
})
