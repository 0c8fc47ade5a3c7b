// Exact full conformal regions for several outputs, when the fit is a linear smoother.
import { ascending, conformalQuantile, conformalRank } from '../conformal.ts'
import { checkAlpha, checkRow, checkRows, type Rows } from './checks.ts'
import { createNorm, type Line, type Norm, type NormChoice, pointOn } from './norms.ts'
import { createSmoother, type SmootherChoice } from './smoothers.ts'

export interface JointProblem {
  /** A row for each example. No intercept is added: for one, give a constant column. */
  features: Rows
  /** A row of outputs for each example. */
  targets: Rows
  /** By default, ridge with a penalty of 1. */
  smoother?: SmootherChoice
  /** How a residual is measured. Default `l2`. */
  norm?: NormChoice
}

/** What the examples say of one input's outputs. Its region is every z with a p-value above alpha. */
export interface JointPrediction {
  /** The outputs that the fit would reproduce exactly. Their p-value is 1. */
  centre: number[]
  pValue(z: readonly number[]): number
  /** The stretches of t for which `from + t·direction` is in the region. */
  section(from: readonly number[], direction: readonly number[], alpha: number): [number, number][]
  /** The whole region is within this distance of `centre`, by the norm. It may be infinite. */
  radius(alpha: number): number
}

/** With the new outputs at centre + u, row i has the residual eᵢ + bᵢu. The last row is the new one. */
interface Residuals {
  centre: number[]
  e: number[][]
  b: number[]
  norm: Norm
}

/** Under this, the fit follows the new row wherever it goes, and no outputs are ruled out. */
const LEAST_SLOPE = 1e-12

function prepareResiduals(problem: JointProblem): (x: readonly number[]) => Residuals {
  const { features, targets, smoother = { kind: 'ridge', penalty: 1 } } = problem
  const width = checkRows('features', features)
  const norm = createNorm(problem.norm ?? 'l2', checkRows('targets', targets, features.length))
  const smooth = createSmoother(features, smoother)
  const n = targets.length
  const columns = targets[0].map((_, k) => [...targets.map((row) => row[k]), 0])
  return (x) => {
    checkRow('x', x, width)
    const residuals = smooth(x)
    const a = columns.map(residuals)
    const b = residuals([...targets.map(() => 0), 1])
    if (Math.abs(b[n]) < LEAST_SLOPE) b[n] = 0
    const centre = a.map((column) => (b[n] === 0 ? 0 : -column[n] / b[n]))
    const e = b.map((slope, i) =>
      a.map((column, k) => (i === n ? 0 : column[i] + slope * centre[k])),
    )
    return { centre, e, b, norm }
  }
}

/** The rows whose residual is at least as large as the new one's, when its outputs are z. */
function listRivals({ centre, e, b, norm }: Residuals, z: readonly number[]): number[] {
  checkRow('z', z, centre.length)
  const u = z.map((value, k) => value - centre[k])
  const scores = e.map((row, i) => norm.of(pointOn([row, u], b[i])))
  const own = scores.pop() ?? 0
  return [...scores.keys()].filter((i) => scores[i] >= own)
}

/** From b∗‖u‖ ≤ ‖eᵢ‖ + |bᵢ|‖u‖: how far from the centre row i can still be a rival. */
function findReaches({ e, b, norm }: Residuals): number[] {
  const own = Math.abs(b[b.length - 1])
  return e.slice(0, -1).map((row, i) => {
    const lead = own - Math.abs(b[i])
    return lead > 0 ? norm.of(row) / lead : Infinity
  })
}

function findSection(
  residuals: Residuals,
  [from, direction]: Line,
  accepts: (z: number[]) => boolean,
): [number, number][] {
  const { centre, e, b, norm } = residuals
  const u = from.map((value, k) => value - centre[k])
  const lines = e.map((row, i): Line => [pointOn([row, u], b[i]), direction.map((d) => b[i] * d)])
  const own = lines[lines.length - 1]
  const roots = ascending(
    new Set(lines.slice(0, -1).flatMap((line) => norm.findCrossings(own, line))),
  )
  const knots = [-Infinity, ...roots, Infinity]
  const beyond = 2 * Math.max(1, ...roots.map(Math.abs))
  const stretches: [number, number][] = []
  for (const [k, end] of knots.slice(1).entries()) {
    const middle = (Math.max(knots[k], -beyond) + Math.min(end, beyond)) / 2
    if (!accepts(pointOn([from, direction], middle))) continue
    const last = stretches.at(-1)
    if (last?.[1] === knots[k]) last[1] = end
    else stretches.push([knots[k], end])
  }
  return stretches
}

/**
 * Exact p-values for several outputs at once, with no split and no refit. For exchangeable rows, the
 * true outputs have a p-value above alpha with probability at least 1 − alpha.
 *
 * @example
 * const isPlausible = jointConformal({ features, targets }).predict(x).pValue([0.8, 1]) > 0.1
 */
export function jointConformal(problem: JointProblem): {
  predict(x: readonly number[]): JointPrediction
} {
  const residualsAt = prepareResiduals(problem)
  return {
    predict(x) {
      const residuals = residualsAt(x)
      const { centre, b } = residuals
      const pValue = (z: readonly number[]): number =>
        (1 + listRivals(residuals, z).length) / b.length
      return {
        centre,
        pValue,
        section(from, direction, alpha) {
          checkRow('from', from, centre.length)
          checkRow('direction', direction, centre.length)
          checkAlpha(alpha)
          return findSection(residuals, [[...from], [...direction]], (z) => pValue(z) > alpha)
        },
        radius: (alpha) => conformalQuantile(findReaches(residuals), alpha),
      }
    },
  }
}

export interface UnionRegion {
  /**
   * The sets that are united, smallest first, as balls of the norm. For `l1` and `max`, each ball
   * encloses its set. One of infinite radius stands for a set that may have no bound.
   */
  balls: { centre: number[]; radius: number }[]
  contains(z: readonly number[]): boolean
}

/**
 * Unites the ⌈(1 − alpha)(n + 1)⌉ smallest of the sets in which one example's residual is no
 * smaller than the new one. The union holds the exact region, so it covers at least as often.
 */
export function unionCP(problem: JointProblem, x: readonly number[], alpha: number): UnionRegion {
  checkAlpha(alpha)
  const residuals = prepareResiduals(problem)(x)
  const { centre, e, b, norm } = residuals
  const n = b.length - 1
  const count = conformalRank(n, alpha)
  if (count > n) return { balls: [{ centre, radius: Infinity }], contains: () => true }
  const isQuadratic = problem.norm !== 'l1' && problem.norm !== 'max'
  const balls = findReaches(residuals).map((reach, i) => {
    if (!isQuadratic || reach === Infinity) return { centre, radius: reach }
    const curvature = b[n] ** 2 - b[i] ** 2
    const radius = (Math.abs(b[n]) * norm.of(e[i])) / curvature
    return { centre: pointOn([centre, e[i]], b[i] / curvature), radius }
  })
  const order = [...balls.keys()].sort((i, j) => balls[i].radius - balls[j].radius || 0)
  const united = new Set(order.slice(0, count))
  return {
    balls: [...united].map((i) => balls[i]),
    contains: (z) => listRivals(residuals, z).some((i) => united.has(i)),
  }
}
