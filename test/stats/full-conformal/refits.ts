// Slow and plain fits, to check the closed forms against.
import { matrixOf, solvePositive } from '../../../src/stats/learning/matrix.ts'
import { normal, seededRandom } from '../../../src/stats/random.ts'

export const inner = (a, b) => a.reduce((total, value, at) => total + value * b[at], 0)
const columnsOf = (rows) => rows[0].map((_, j) => rows.map((row) => row[j]))

export function refitRidge(rows, y, penalty, debias = false) {
  const columns = columnsOf(rows)
  const gram = matrixOf(
    columns.map((a, j) => columns.map((b, k) => inner(a, b) + (j === k ? penalty : 0))),
  )
  const beta = solvePositive(
    gram,
    columns.map((column) => inner(column, y)),
  )
  const bias = solvePositive(gram, beta)
  return [...beta].map((value, j) => value + (debias ? penalty * bias[j] : 0))
}

/** Coordinate descent, which shares nothing with the homotopy. */
export function refitLasso(rows, y, penalty) {
  const columns = columnsOf(rows)
  const beta = columns.map(() => 0)
  const residuals = [...y]
  for (let moved = 1; moved > 1e-10; ) {
    moved = 0
    columns.forEach((column, j) => {
      const size = inner(column, column)
      if (size === 0) return
      const pull = inner(column, residuals) + size * beta[j]
      const change = (Math.sign(pull) * Math.max(0, Math.abs(pull) - penalty)) / size - beta[j]
      beta[j] += change
      for (let i = 0; i < y.length; i++) residuals[i] -= change * column[i]
      moved = Math.max(moved, Math.abs(change))
    })
  }
  return beta
}

/** n examples and one new row, from a sparse linear model. */
export function linearProblem(n, p, seed) {
  const random = seededRandom(seed, 'linear')
  const rows = Array.from({ length: n + 1 }, () => Array.from({ length: p }, () => normal(random)))
  const y = rows.map((row) => 2 * row[0] - row[1] + normal(random))
  return { features: rows.slice(0, n), targets: y.slice(0, n), x: rows[n], truth: y[n] }
}

export const grid = (from, to, steps) =>
  Array.from({ length: steps + 1 }, (_, at) => from + ((to - from) * at) / steps)
