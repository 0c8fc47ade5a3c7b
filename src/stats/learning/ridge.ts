import { mean } from '../summary.ts'
import { matrixOf, multiplyTransposed, solvePositive, zeros } from './matrix.ts'

export interface Line {
  intercept: number
  weights: number[]
}

/** Least squares with the penalty λ‖w‖², on columns that are already centred. */
export function fitRidge(rows: readonly number[][], y: readonly number[], lambda: number): Line {
  const x = matrixOf(rows)
  const d = x.columns
  const gram = zeros(d, d)
  for (let i = 0; i < d; i++) {
    const column = rows.map((row) => row[i])
    gram.values.set(multiplyTransposed(x, column), i * d)
    gram.values[i * d + i] += lambda
  }
  const intercept = mean(y)
  const centred = y.map((value) => value - intercept)
  return { intercept, weights: Array.from(solvePositive(gram, multiplyTransposed(x, centred))) }
}

export function predict({ intercept, weights }: Line, row: readonly number[]): number {
  return weights.reduce((total, weight, j) => total + weight * row[j], intercept)
}
