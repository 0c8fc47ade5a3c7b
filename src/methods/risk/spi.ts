import * as z from 'zod'
import { groupBy } from '../../core/clusters.ts'
import { percent } from '../../core/guarantee.ts'
import { lossOf } from '../../core/loss.ts'
import { type FitTask, type Method, requireExamples } from '../../core/method.ts'
import { type Options, probability } from '../../core/options.ts'
import { writeThreshold } from '../../core/threshold.ts'
import { InputError } from '../../errors.ts'
import { ascending, fewestForQuantile } from '../../stats/conformal.ts'
import { aligned, closestSubsets } from '../../stats/synthetic/matching.ts'
import { betaForFloor, type Sizes, transport } from '../../stats/synthetic/transport.ts'
import { type FixedRule, fixedThreshold } from '../fixed-threshold.ts'
import { riskTerms, syntheticOf, withSlack } from './terms.ts'

const spiOptions = {
  /** A larger value makes `spi` lean less on the judge. Default 0.4. */
  beta: probability.optional().describe('spi: larger leans less on the judge (default: 0.4)'),
  /** Have `spi` choose `beta` so that this level always holds. */
  floor: probability.optional().describe('spi: choose beta so that this level always holds'),
  /** Have `spi` use only so many subsets of the judge's examples, the closest to people's. */
  subsets: z.int().positive().optional().describe('spi: use only the closest so many subsets'),
  /** How many examples are in each of the `subsets`. Default 15. */
  subsetSize: z.int().min(2).optional().describe('spi: examples in a subset (default: 15)'),
  /** Have `spi` shift the judge's scores towards people's. */
  align: z.boolean().optional().describe("spi: shift the judge's scores towards people's"),
}
type SpiOptions = Options<typeof spiOptions>

const DEFAULT_BETA = 0.4
const DEFAULT_SUBSET_SIZE = 15

const CLAMP_NOTES = {
  low: "The judge's or borrowed labels look more lenient than people's, so people's set the threshold, and coverage will be near the stated level.",
  high: "The judge's or borrowed labels look stricter than people's, so people's set the threshold.",
}

function syntheticScores(real: Float64Array, task: FitTask<SpiOptions>): Float64Array {
  const { subsets: count, subsetSize: size = DEFAULT_SUBSET_SIZE, align } = task.options
  // Answers of one model and group lie together, so that a subset is of one kind.
  const kinds = groupBy(syntheticOf('spi', task), ({ model, group }) => `${model} ${group}`)
  const all = [...kinds.values()].flat().map(task.criterion.conformity)
  if (count !== undefined && count * size > all.length) {
    throw new InputError(
      (option) =>
        `${count} subsets of ${size} take ${count * size} judge-labelled or borrowed examples, and ` +
        `there are ${all.length}. Lower ${option('subsets')} or ${option('subsetSize')}.`,
    )
  }
  const chosen = count === undefined ? ascending(all) : closestSubsets(real, all, { size, count })
  return align ? aligned(real, chosen) : chosen
}

function betaFor(sizes: Sizes, { alpha, beta = DEFAULT_BETA, floor }: SpiOptions): number {
  if (floor === undefined) return beta
  const chosen = betaForFloor(sizes, alpha, floor)
  if (chosen !== undefined) return chosen
  throw new InputError(
    (option) =>
      `With ${sizes.m} examples labelled by people and alpha ${alpha}, no beta gives a floor of ` +
      `${percent(floor)}. Lower ${option('floor')} or ${option('alpha')}, or label more.`,
  )
}

/**
 * Synthetic-powered predictive inference (Bashari, Lotan, Lee, Dobriban and Romano 2025). It aims
 * at 1 − alpha, and proves a floor that holds for any synthetic labels. Void if traffic is not
 * exchangeable with the examples that people labelled.
 */
export const spi: Method<'spi', typeof spiOptions, FixedRule> = {
  name: 'spi',
  summary: "few labels from people and many from a judge; the judge's quantile, held in bounds",
  options: spiOptions,
  data: () => ({ judged: true }),
  ...fixedThreshold,

  needs({ alpha, beta, floor, subsets, subsetSize }) {
    if (beta !== undefined && floor !== undefined) {
      throw new InputError(
        (option) => `${option('floor')} chooses ${option('beta')} for you. Give only one of them.`,
      )
    }
    if (subsetSize !== undefined && subsets === undefined) {
      throw new InputError(
        (option) =>
          `${option('subsetSize')} needs ${option('subsets')}, the number of subsets to use.`,
      )
    }
    // With fewer, even the lower clamp lies past the last example, and everything is removed.
    const forClamp = fewestForQuantile(alpha, 1 - (beta ?? DEFAULT_BETA) / 2)
    return Math.max(forClamp, fewestForQuantile(1 - (floor ?? 0.5)))
  },

  fit(task) {
    const { answers, criterion, options } = task
    const real = ascending(answers.map(criterion.conformity))
    const synthetic = syntheticScores(real, task)
    const needed = fewestForQuantile(options.alpha / 2)
    requireExamples(synthetic.length, needed, options, 'judge-labelled or borrowed examples')
    const beta = betaFor({ m: real.length, N: synthetic.length }, options)
    const { threshold, floor, clamp } = transport(real, synthetic, options.alpha, beta)
    if (threshold === Infinity) requireExamples(real.length, real.length + 1, options)
    const terms = riskTerms('spi', lossOf(options, criterion), options, { risk: 1 - floor })
    return {
      rule: { threshold: writeThreshold(threshold) },
      terms: withSlack({ ...terms, level: floor }, options),
      notes: [
        ...(options.floor === undefined ? [] : [`The floor asked for takes beta ${beta}.`]),
        ...(clamp ? [CLAMP_NOTES[clamp]] : []),
      ],
    }
  },
}
