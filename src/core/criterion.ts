import { InputError } from '../errors.ts'
import { ascending } from '../stats/conformal.ts'
import { keeps, type ObservedClaim, type Rated } from './answer.ts'
import { chanceOfSuccess, percent } from './guarantee.ts'

type Labelled = Pick<Rated, 'claims' | 'scores'>

/** When a filtered answer counts as a success. */
export interface Criterion {
  /**
   * The lowest threshold at which the answer succeeds, or −∞ if it does unfiltered. It fails
   * exactly when this is above the threshold.
   */
  conformity(answer: Labelled): number
  /** The promise in words, without a full stop. */
  promise(level: number): string
}

/** A loss of your own, for the library. Keeping more claims must never lower it. */
export interface CustomLoss {
  /** As it should read in the guarantee, such as "the harm". */
  name: string
  /** An answer succeeds when its loss is at most this. */
  tolerance: number
  of(kept: readonly ObservedClaim[], all: readonly ObservedClaim[]): number
}

/** The scores of an answer's false claims, highest first. */
export function falseScores({ claims, scores }: Labelled): number[] {
  return scores.filter((_, index) => claims[index].label === false).sort((a, b) => b - a)
}

export function atMostFalse(maxFalse: number): Criterion {
  return {
    conformity: (answer) => falseScores(answer)[maxFalse] ?? -Infinity,
    promise: (level) => chanceOfSuccess(level, maxFalse),
  }
}

export function withinTolerance(loss: CustomLoss): Criterion {
  const conformity = ({ claims, scores }: Labelled): number => {
    const succeeds = (threshold: number): boolean => {
      const kept = claims.filter((_, index) => keeps(scores[index], threshold))
      return loss.of(kept, claims) <= loss.tolerance
    }
    if (!succeeds(Infinity)) {
      throw new InputError(
        `The loss "${loss.name}" exceeds its tolerance even when no claim is kept. Make it 0 there.`,
      )
    }
    const thresholds = ascending([-Infinity, ...scores])
    // From the top down, so that a loss which is not monotone after all errs on the safe side.
    const failing = thresholds.findLastIndex((threshold) => !succeeds(threshold))
    return thresholds[failing + 1]
  }
  return {
    conformity,
    promise: (level) =>
      `With probability ${percent(level)}, ${loss.name} is at most ${loss.tolerance}`,
  }
}
