import * as z from 'zod'
import { isotonic } from '../../stats/learning/isotonic.ts'
import { sigmoid, softplus } from '../../stats/learning/logistic.ts'

/** How the log-odds that each of an answer's claims is true become their scores. */
export const rankingSchema = z.discriminatedUnion('by', [
  z.object({ by: z.literal('truth') }),
  z.object({ by: z.literal('share') }),
  z.object({ by: z.literal('risk'), maxFalse: z.int().nonnegative() }),
  z.object({ by: z.literal('product') }),
])

export type Ranking = z.output<typeof rankingSchema>

/**
 * A claim is worth keeping in proportion to this power of its chance of being true. With none, the
 * risk allowed would be spent on answers that are false throughout, since they add it only once.
 */
const WORTH_OF_TRUTH = 3
/** Added to an answer's count of claims, so that a doubtful claim gains little by standing alone. */
const PADDING = 2
const LEAST_RISK = 1e-4

function bestFirst(values: readonly number[]): number[] {
  return values.map((_, index) => index).sort((a, b) => values[b] - values[a])
}

/** For each claim, the chance that it and every likelier claim are true. */
export function runningProduct(chances: readonly number[]): number[] {
  const scores = [...chances]
  let product = 1
  for (const index of bestFirst(chances)) {
    product *= chances[index]
    scores[index] = product
  }
  return scores
}

/** For claims kept one after another, the chance that each is the false claim too many. */
export function addedRisks(chances: readonly number[], maxFalse: number): number[] {
  // For each count, the chance that just so many of the claims before are false.
  const soFar: number[] = new Array(Math.min(maxFalse, chances.length) + 1).fill(0)
  const most = soFar.length - 1
  soFar[0] = 1
  return chances.map((chance) => {
    const risk = soFar[most] * (1 - chance)
    for (let count = most; count > 0; count--) {
      soFar[count] = soFar[count] * chance + soFar[count - 1] * (1 - chance)
    }
    soFar[0] *= chance
    return risk
  })
}

/**
 * Keeping one of N claims gains 1/N of an answer, so one threshold keeps most when claims are ranked
 * by that gain over the risk they add. Claims that are cheaper together than apart share their risk.
 */
function byRisk(logits: readonly number[], maxFalse: number): number[] {
  const order = bestFirst(logits)
  const chances = order.map((index) => sigmoid(logits[index]))
  const risks = isotonic(addedRisks(chances, maxFalse))
  const share = -Math.log(logits.length + PADDING)
  const scores = [...logits]
  for (const [place, index] of order.entries()) {
    const gain = share - WORTH_OF_TRUTH * softplus(-logits[index])
    scores[index] = sigmoid(gain - Math.log(risks[place] + LEAST_RISK))
  }
  return scores
}

/** Scores from 0 to 1, in the same order within an answer as `logits`. */
export function rank(logits: readonly number[], ranking: Ranking): number[] {
  switch (ranking.by) {
    case 'truth':
      return logits.map(sigmoid)
    case 'share':
      return logits.map((logit) => sigmoid(logit - Math.log(logits.length)))
    case 'risk':
      return byRisk(logits, ranking.maxFalse)
    case 'product':
      return runningProduct(logits.map(sigmoid))
  }
}
