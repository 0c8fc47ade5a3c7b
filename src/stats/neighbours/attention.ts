// Learns which past cases have errors like a new one's, after HopCPT (Auer and others 2023). Queries
// and keys share one encoder and meet by distance, which takes fewer labels than two projections.
import { createAdam } from '../learning/adam.ts'
import { type Random, shuffled } from '../random.ts'
import { mean, standardDeviation } from '../summary.ts'
import { attend, distancesTo, type Point, weightedSum } from './distances.ts'
import { addGradient, encode, OUTPUTS, randomEncoder } from './encoder.ts'

export interface Case {
  point: Point
  value: number
  /** Cases of one cluster never attend to each other: near copies would teach nothing. */
  cluster: number
}

const STEPS = 200
const CHECK_EVERY = 20
const BATCH = 64
const RATE = 0.01
const DECAY = 0.01
/** One cluster in so many only chooses when to stop. */
const HELD_OUT = 4

function attentionOf(
  query: Case,
  code: Point,
  memory: readonly Case[],
  keys: Point[],
): Float64Array {
  const distances = distancesTo(keys, code)
  for (let j = 0; j < memory.length; j++) {
    if (memory[j].cluster === query.cluster) distances[j] = Infinity
  }
  return attend(distances)
}

/** The mean squared error of predicting each query by attending to the memory. */
export function attentionLoss(
  weights: Point,
  queries: readonly Case[],
  memory: readonly Case[],
): number {
  const keys = memory.map(({ point }) => encode(weights, point))
  const values = memory.map(({ value }) => value)
  const errorOf = (query: Case): number =>
    weightedSum(attentionOf(query, encode(weights, query.point), memory, keys), values) -
    query.value
  return mean(queries.map((query) => errorOf(query) ** 2))
}

/** The gradient of `attentionLoss`, where the batch is both the queries and the memory. */
export function attentionGradient(weights: Point, batch: readonly Case[]): Float64Array {
  const codes = batch.map(({ point }) => encode(weights, point))
  const values = batch.map(({ value }) => value)
  const slopes = batch.map(() => new Array<number>(OUTPUTS).fill(0))
  batch.forEach((query, i) => {
    const attention = attentionOf(query, codes[i], batch, codes)
    const predicted = weightedSum(attention, values)
    const error = (predicted - query.value) / batch.length
    for (let j = 0; j < batch.length; j++) {
      const pull = 4 * error * attention[j] * (values[j] - predicted)
      for (let o = 0; o < OUTPUTS; o++) {
        const change = pull * (codes[i][o] - codes[j][o])
        slopes[i][o] -= change
        slopes[j][o] += change
      }
    }
  })
  const gradient = new Float64Array(weights.length)
  for (const [i, { point }] of batch.entries()) addGradient(gradient, weights, point, slopes[i])
  return gradient
}

/** The weights of the encoder that did best on the held-out clusters. */
export function learnAttention(cases: readonly Case[], random: Random): Float64Array {
  const values = cases.map(({ value }) => value)
  const [centre, spread] = [mean(values), standardDeviation(values) || 1]
  const scaled = cases.map((each) => ({ ...each, value: (each.value - centre) / spread }))
  const clusters = shuffled([...new Set(cases.map(({ cluster }) => cluster))], random)
  const held = new Set(clusters.slice(0, Math.floor(clusters.length / HELD_OUT)))
  const checks = scaled.filter(({ cluster }) => held.has(cluster))
  const memory = scaled.filter(({ cluster }) => !held.has(cluster))

  const weights = randomEncoder(cases[0].point.length, random)
  const descend = createAdam(weights, RATE)
  let best = { weights: weights.slice(), loss: attentionLoss(weights, checks, memory) }
  for (let step = 1; step <= STEPS; step++) {
    descend(attentionGradient(weights, shuffled(memory, random).slice(0, BATCH)))
    for (let j = 0; j < weights.length; j++) weights[j] *= 1 - RATE * DECAY
    if (step % CHECK_EVERY !== 0) continue
    const loss = attentionLoss(weights, checks, memory)
    if (loss < best.loss) best = { weights: weights.slice(), loss }
  }
  return best.weights
}
