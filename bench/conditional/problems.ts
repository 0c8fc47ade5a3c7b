import { jitter } from '../../src/core/answer.ts'
import type { Example } from '../../src/core/example.ts'
import { atMostFalse } from '../../src/core/loss.ts'
import { floorUnder } from '../../src/methods/design/design.ts'
import { normal, type Random, seededRandom, shuffled } from '../../src/stats/random.ts'
import { mean, standardDeviation } from '../../src/stats/summary.ts'

export const ALPHA = 0.1

export interface Problem {
  features: number[][]
  scores: number[]
  alphas: number
  /** Rows that were not fitted on, each with its draw. */
  queries: { row: number[]; u: number }[]
}

const QUERIES = 160
const GROUPS = 5

function problemOf(features: number[][], scores: number[], random: Random): Problem {
  return {
    features: features.slice(QUERIES),
    scores: scores.slice(QUERIES),
    alphas: ALPHA,
    queries: features.slice(0, QUERIES).map((row) => ({ row, u: random() - ALPHA })),
  }
}

/** Five groups, and normal features for the other columns. No two scores tie. */
export function continuousProblem(count: number, columns: number): Problem {
  const random = seededRandom(count, 'continuous')
  const features = Array.from({ length: count + QUERIES }, () => {
    const group = Math.floor(GROUPS * random())
    return Array.from({ length: columns }, (_, at) =>
      at < GROUPS ? Number(at === group) : normal(random),
    )
  })
  const scores = features.map((row) => row[1] + 0.5 * row[GROUPS] + (1 + row[2]) * normal(random))
  return problemOf(features, scores, random)
}

/**
 * Nine columns and a model's scores of its own claims. Above the set's size, examples are drawn
 * again. `breakTies` jitters the scores as a fit does, which leaves the ties on the floor.
 */
export function realProblem(
  examples: readonly Example[],
  count: number,
  breakTies: boolean,
): Problem {
  const random = seededRandom(count, 'real')
  const groups = [...new Set(examples.map(({ group }) => group))]
  const mixed = shuffled(examples, random)
  const answers = Array.from({ length: count + QUERIES }, (_, index) => {
    const at =
      index < mixed.length ? index : QUERIES + Math.floor(random() * (mixed.length - QUERIES))
    const { claims = [], group, prompt = '' } = mixed[at]
    const given = claims.map(({ scores }) => scores?.gpt ?? 0)
    const length = claims.reduce((total, { text }) => total + text.length, 0)
    const numbers = [prompt.length, length, claims.length, mean(given), standardDeviation(given)]
    const row = [...groups.map((each) => Number(each === group)), ...numbers]
    return { row, claims, scores: breakTies ? jitter(given, index, 0) : given }
  })
  const floor = floorUnder(answers)
  const scores = answers.map((answer) => Math.max(floor, atMostFalse(0).conformity(answer)))
  return problemOf(
    answers.map(({ row }) => row),
    scores,
    random,
  )
}
