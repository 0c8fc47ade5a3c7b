// An approximate full conformal region for any learner, by searching for its edge.
import { conformalRank } from '../conformal.ts'
import { dot, gram, matrixOf, multiplyTransposed, solvePositive } from '../learning/matrix.ts'
import { checkAlpha, checkPositive, checkRow, checkRows, type Rows } from './checks.ts'
import { createNorm, type NormChoice, pointOn } from './norms.ts'

export interface RootProblem {
  features: Rows
  /** A row of outputs for each example. */
  targets: Rows
  /** Fits a model, and gives its predictions. The order of the rows must not matter to it. */
  learn(features: Rows, targets: Rows): (x: readonly number[]) => readonly number[]
  /** How a residual is measured. Default `l2`. */
  norm?: NormChoice
  /** How closely an edge is found, as a share of its distance from the centre. Default 0.001. */
  tolerance?: number
}

export interface RootRegion {
  /** The ordinary prediction, from which each search starts. */
  centre: number[]
  /** Where the region ends along each axis and diagonal. A direction with no end has no point. */
  edges: number[][]
  /** Whether z is in the ellipsoid that best fits the edges. That shape has no guarantee. */
  contains(z: readonly number[]): boolean
  /** Exact, at the cost of one fit. */
  pValue(z: readonly number[]): number
}

const MOST_DOUBLINGS = 40
const MOST_HALVINGS = 60

/** How far one can go from 0 and still be accepted, if what is accepted is one stretch. */
function findEdge(accepts: (t: number) => boolean, guess: number, tolerance: number): number {
  let [inside, outside] = [0, guess]
  for (let step = 0; accepts(outside); step++) {
    if (step === MOST_DOUBLINGS) return Infinity
    ;[inside, outside] = [outside, 2 * outside]
  }
  for (let step = 0; step < MOST_HALVINGS && outside - inside > tolerance * outside; step++) {
    const middle = (inside + outside) / 2
    if (accepts(middle)) inside = middle
    else outside = middle
  }
  return outside
}

/** Each axis and each diagonal between two, both ways. */
function listDirections(outputs: number): number[][] {
  const indices = [...Array(outputs).keys()]
  const axes = indices.map((j) => indices.map((k) => Number(j === k)))
  const diagonals = axes.flatMap((axis, j) =>
    axes.slice(0, j).flatMap((other) => [1, -1].map((sign) => pointOn([axis, other], sign))),
  )
  return [...axes, ...diagonals].flatMap((direction) => [direction, direction.map((d) => -d)])
}

/** The least-squares surface uᵀQu + lᵀu = 1 through these offsets from the centre. */
function fitEllipsoid(offsets: number[][]): (u: number[]) => boolean {
  const scale = Math.max(...offsets.flat().map(Math.abs))
  const termsOf = (offset: number[]): number[] => {
    const u = offset.map((value) => value / scale)
    return [...u, ...u.flatMap((value, j) => u.slice(0, j + 1).map((other) => value * other))]
  }
  const terms = matrixOf(offsets.map(termsOf))
  const ones = offsets.map(() => 1)
  const surface = solvePositive(gram(terms, 1e-12), multiplyTransposed(terms, ones))
  return (u) => dot(surface, termsOf(u)) <= 1
}

/** Bisects for the region's edge in 2q² directions, refitting at each step. It assumes a star shape. */
export function rootCP(problem: RootProblem, x: readonly number[], alpha: number): RootRegion {
  const { features, targets, learn, tolerance = 1e-3 } = problem
  checkRow('x', x, checkRows('features', features))
  const outputs = checkRows('targets', targets, features.length)
  checkAlpha(alpha)
  checkPositive('tolerance', tolerance)
  const norm = createNorm(problem.norm ?? 'l2', outputs)
  const centre = [...learn(features, targets)(x)]
  checkRow("learn's prediction", centre, outputs)
  const rows = [...features, x]

  function scoreAll(z: readonly number[]): number[] {
    checkRow('z', z, outputs)
    const all = [...targets, z]
    const predict = learn(rows, all)
    return rows.map((row, i) => norm.of(predict(row).map((fitted, k) => all[i][k] - fitted)))
  }
  function pValue(z: readonly number[]): number {
    const scores = scoreAll(z)
    return scores.filter((score) => score >= scores[targets.length]).length / scores.length
  }

  if (conformalRank(targets.length, alpha) > targets.length) {
    return { centre, edges: [], contains: () => true, pValue }
  }
  const guess = scoreAll(centre).reduce((a, b) => Math.max(a, b)) || 1
  const directions = listDirections(outputs)
  const offsets = directions.flatMap((direction) => {
    const accepts = (t: number): boolean => pValue(pointOn([centre, direction], t)) > alpha
    const reach = findEdge(accepts, guess, tolerance)
    return reach === Infinity ? [] : [direction.map((d) => reach * d)]
  })
  const isInside = offsets.length === directions.length ? fitEllipsoid(offsets) : () => true
  return {
    centre,
    edges: offsets.map((offset) => pointOn([centre, offset], 1)),
    contains: (z) => isInside(z.map((value, k) => value - centre[k])),
    pValue,
  }
}
