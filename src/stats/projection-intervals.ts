// Two-step projection (Ma, Li and Xu 2023): standard errors for every coefficient of Y = XB + E, even with
// more features than rows. When every feature is screened in, it is ordinary least squares.
import { solveLasso } from './learning/lasso.ts'
import { dot, type Matrix, zeros } from './learning/matrix.ts'
import { mean, sum } from './summary.ts'

type Column = Float64Array

export interface Regression {
  /** Both by column. */
  features: readonly ArrayLike<number>[]
  targets: readonly ArrayLike<number>[]
}

export interface Effect {
  estimate: number
  standardError: number
}

function centre(values: ArrayLike<number>): Column {
  const column = Float64Array.from(values)
  const middle = mean(column)
  return column.map((value) => value - middle)
}

/** What is left of a column once an orthonormal basis is projected out. */
function removeSpan(column: Column, basis: readonly Column[]): Column {
  const rest = column.slice()
  for (const unit of basis) {
    const along = dot(unit, rest)
    for (let i = 0; i < rest.length; i++) rest[i] -= along * unit[i]
  }
  return rest
}

const DEPENDENT = 1e-9

function spanOf(columns: readonly Column[]): Column[] {
  const basis: Column[] = []
  for (const column of columns) {
    const rest = removeSpan(column, basis)
    const square = dot(rest, rest)
    if (square > DEPENDENT * dot(column, column))
      basis.push(rest.map((value) => value / Math.sqrt(square)))
  }
  return basis
}

/** The distances between rows, double-centred and scaled to length 1. */
function centreDistances(columns: readonly Column[]): Column {
  const n = columns[0].length
  const all = new Float64Array(n * n)
  for (const column of columns) {
    for (let i = 0; i < n; i++)
      for (let k = 0; k < n; k++) all[i * n + k] += (column[i] - column[k]) ** 2
  }
  const distances = all.map(Math.sqrt)
  const rows = Array.from({ length: n }, (_, i) => mean(distances.subarray(i * n, (i + 1) * n)))
  const overall = mean(rows)
  const centred = distances.map(
    (value, at) => value - rows[at % n] - rows[Math.floor(at / n)] + overall,
  )
  const length = Math.sqrt(dot(centred, centred)) || 1
  return centred.map((value) => value / length)
}

/** The leaders by distance correlation with the targets: as many as BIC likes, and at most n / ln n. */
export function screenFeatures(regression: Regression): number[] {
  const [x, y] = [regression.features.map(centre), regression.targets.map(centre)]
  const [n, q] = [y[0].length, y.length]
  const ofTargets = centreDistances(y)
  const strengths = x.map((column) => dot(centreDistances([column]), ofTargets))
  const leaders = [...x.keys()]
    .sort((a, b) => strengths[b] - strengths[a])
    .slice(0, n / Math.log(n))
  const bics = Array.from({ length: leaders.length + 1 }, (_, size) => {
    const basis = spanOf(leaders.slice(0, size).map((j) => x[j]))
    const squares = sum(
      y.map((column) => dot(column, column) - sum(basis.map((unit) => dot(unit, column) ** 2))),
    )
    return n * q * Math.log(squares / (n * q)) + size * q * Math.log(n)
  })
  return leaders.slice(0, bics.indexOf(Math.min(...bics)))
}

function gramOf(columns: readonly Column[]): Matrix {
  const d = columns.length
  const result = zeros(d, d)
  for (let j = 0; j < d; j++) {
    for (let k = 0; k <= j; k++) {
      result.values[j * d + k] = result.values[k * d + j] =
        dot(columns[j], columns[k]) / columns[j].length
    }
  }
  return result
}

/** Sums over each cluster of rows, for errors that need no common variance and no independence within one. */
function sumByCluster(values: Column, clusters: readonly number[]): number[] {
  const sums = new Map<number, number>()
  for (const [i, cluster] of clusters.entries())
    sums.set(cluster, (sums.get(cluster) ?? 0) + values[i])
  return [...sums.values()]
}

/**
 * For each feature, its effect on each target, or nothing if other features determine it. Each target
 * has its own variance, from least squares on the `screened` features. With `clusters` it is robust.
 */
export function estimateEffects(
  regression: Regression,
  screened: readonly number[],
  clusters?: readonly number[],
): (Effect[] | undefined)[] {
  const [x, y] = [regression.features.map(centre), regression.targets.map(centre)]
  const n = y[0].length
  const basis = spanOf(screened.map((j) => x[j]))
  const residuals = y.map((column) => removeSpan(column, basis))
  const freedom = n - basis.length - 1
  const others = [...x.keys()].filter((j) => !screened.includes(j))
  const project = (span: readonly Column[]): { rest: Column[]; hessian: Matrix } => {
    const rest = others.map((j) => removeSpan(x[j], span))
    return { rest, hessian: gramOf(rest) }
  }
  const outsideAll = project(basis)
  const universal = Math.sqrt((2 * Math.log(x.length)) / n)

  return x.map((column, j) => {
    const isScreened = screened.includes(j)
    const span = isScreened ? spanOf(screened.filter((k) => k !== j).map((k) => x[k])) : basis
    const { rest, hessian } = isScreened ? project(span) : outsideAll
    const z = removeSpan(column, span)
    const size = Math.sqrt(dot(z, z) / n)
    const penalties = rest.map((other, at) =>
      others[at] === j ? Infinity : universal * size * Math.sqrt(dot(other, other) / n),
    )
    const gamma = solveLasso({ hessian, linear: rest.map((other) => dot(other, z) / n) }, penalties)
    for (const [at, weight] of gamma.entries()) {
      if (weight !== 0) for (let i = 0; i < n; i++) z[i] -= weight * rest[at][i]
    }
    const reach = dot(z, column)
    if (!(reach > 1e-6 * dot(column, column))) return undefined
    return y.map((target, d) => {
      const errors = residuals[d]
      const sums =
        clusters &&
        sumByCluster(
          z.map((value, i) => value * errors[i]),
          clusters,
        )
      const variance = sums
        ? (dot(sums, sums) * n) / freedom
        : (dot(z, z) * dot(errors, errors)) / freedom
      return { estimate: dot(z, target) / reach, standardError: Math.sqrt(variance) / reach }
    })
  })
}
