// A network of two layers with a ReLU between them. Its weights are one list: for each hidden unit,
// a weight for each input, a bias, and a weight for each output.
import { normal, type Random } from '../random.ts'
import type { Point } from './distances.ts'

const HIDDEN = 16
export const OUTPUTS = 4

export function weightCount(inputs: number): number {
  return HIDDEN * (inputs + 1 + OUTPUTS)
}

/** Small enough that attention starts out broad. */
export function randomEncoder(inputs: number, random: Random): Float64Array {
  return Float64Array.from({ length: weightCount(inputs) }, (_, index) => {
    const fanIn = index % (inputs + 1 + OUTPUTS) <= inputs ? inputs : HIDDEN * OUTPUTS
    return normal(random) / Math.sqrt(fanIn)
  })
}

function activation(weights: Point, at: number, x: Point): number {
  let total = weights[at + x.length]
  for (let j = 0; j < x.length; j++) total += weights[at + j] * x[j]
  return Math.max(0, total)
}

export function encode(weights: Point, x: Point): number[] {
  const code = new Array<number>(OUTPUTS).fill(0)
  for (let at = 0; at < weights.length; at += x.length + 1 + OUTPUTS) {
    const hidden = activation(weights, at, x)
    for (let o = 0; o < OUTPUTS; o++) code[o] += hidden * weights[at + x.length + 1 + o]
  }
  return code
}

/** Adds to `gradient` what follows from `slope`, the gradient with respect to the code of x. */
export function addGradient(gradient: Float64Array, weights: Point, x: Point, slope: Point): void {
  for (let at = 0; at < weights.length; at += x.length + 1 + OUTPUTS) {
    const hidden = activation(weights, at, x)
    if (hidden === 0) continue
    let back = 0
    for (let o = 0; o < OUTPUTS; o++) {
      gradient[at + x.length + 1 + o] += hidden * slope[o]
      back += weights[at + x.length + 1 + o] * slope[o]
    }
    for (let j = 0; j < x.length; j++) gradient[at + j] += back * x[j]
    gradient[at + x.length] += back
  }
}
