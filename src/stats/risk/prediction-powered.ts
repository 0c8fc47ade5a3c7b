import { binomialUpperBound } from '../distributions.ts'
import { mean } from '../summary.ts'
import { type Staircase, scaled } from './staircase.ts'
import { scanThreshold } from './thresholds.ts'

// Semi-supervised risk control (Einbinder, Ringel and Romano 2024). Imputed losses on many
// examples are corrected by the imputer's errors on a few, so any imputer is valid.

/** One example's true loss, and the loss that the imputer gave the same example. */
export interface Pair<Loss> {
  truth: Loss
  imputed: Loss
}

/**
 * One value for each pair, independent, in [−λ, 1 + λ], whose mean is the true risk. Each pair has
 * its own block of the unlabelled examples, of which there must be at least as many.
 */
export function rectified(
  pairs: readonly Pair<Staircase>[],
  unlabelled: readonly Staircase[],
  lambda: number,
): Staircase[] {
  const b = Math.floor(unlabelled.length / pairs.length)
  return pairs.map(({ truth, imputed }, i) => [
    ...truth,
    ...scaled(imputed, -lambda),
    ...scaled(unlabelled.slice(i * b, (i + 1) * b).flat(), lambda / b),
  ])
}

/** The λ in [0, 1] that makes the rectified values least variable. `ratio` is n / N. */
export function powerTuning(pairs: readonly Pair<number>[], ratio: number): number {
  const centre = mean(pairs.map(({ imputed }) => imputed))
  const variance = mean(pairs.map(({ imputed }) => (imputed - centre) ** 2))
  const covariance = mean(pairs.map(({ truth, imputed }) => truth * (imputed - centre)))
  if (variance < 1e-12) return 0
  return Math.min(1, Math.max(0, covariance / ((1 + ratio) * variance)))
}

/** Events among trials. */
type Count = [x: number, n: number]

/** A bound on a failure rate: the imputed failures, plus the failures that the imputer misses. */
export function binaryBound(imputed: Count, missed: Count, delta: number): number {
  // With few pairs, the second term is by far the less certain, so it gets most of δ.
  const share = missed[1] < 1000 ? 0.1 : 0.5
  return (
    binomialUpperBound(...imputed, share * delta) +
    binomialUpperBound(...missed, (1 - share) * delta)
  )
}

/** For a binary loss. Each example is given as the threshold under which it fails. */
export function binaryThreshold(
  pairs: readonly Pair<number>[],
  unlabelled: readonly number[],
  alpha: number,
  delta: number,
): number {
  const failures = unlabelled.map((at) => ({ at, rise: 1 }))
  const misses = pairs
    .filter(({ truth, imputed }) => truth > imputed)
    .flatMap(({ truth, imputed }) => [
      { at: truth, rise: 1 },
      { at: imputed, rise: -1 },
    ])
  return scanThreshold(
    [failures, misses],
    ({ high }) => binaryBound([high[0], unlabelled.length], [high[1], pairs.length], delta) < alpha,
  )
}
