import { parseInput } from '../errors.ts'
import type { ScoreClaims } from '../fitting/combiner.ts'
import { loadScore } from '../fitting/learning/index.ts'
import { methodNamed } from '../methods/index.ts'
import { type Observed, type Rated, rate } from './answer.ts'
import type { Calibration, Variant } from './calibration.ts'
import { assuming, type Guarantee, stateGuarantee } from './guarantee.ts'

export interface Decision {
  answer: Rated
  threshold: number
  guarantee: Guarantee
  /** Why the threshold is +∞, when it is. */
  reason?: string
}

/** One variant of a calibration, ready for traffic. An evaluation decides through it too. */
export interface Decider {
  scoreClaims: ScoreClaims
  decide(answer: Observed): Decision
}

export function createDecider(
  variant: Variant,
  { method: name, seed }: Pick<Calibration, 'method' | 'seed'>,
): Decider {
  const method = methodNamed(name)
  const { labelledBy, ...terms } = variant.guarantee
  const scoreClaims = loadScore(variant.score)
  const rule = method.load(parseInput(method.rule, variant.rule, 'calibration, rule'), terms)
  return {
    scoreClaims,
    decide(observed) {
      const answer = rate(observed, scoreClaims(observed), seed)
      const { threshold, terms: own, reason, assumption } = rule(answer)
      // An answer's own terms still rest on everything that the calibration assumes.
      const guarantee = own ? stateGuarantee(own, labelledBy, terms.assumptions) : variant.guarantee
      return {
        answer,
        threshold: Number.isNaN(threshold) ? Infinity : threshold,
        guarantee: assumption ? assuming(guarantee, assumption) : guarantee,
        reason,
      }
    },
  }
}
