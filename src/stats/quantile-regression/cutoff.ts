import { InputError } from '../../errors.ts'
import { Frontier } from './frontier.ts'
import { neighbourhoodOf, weighOnBasis } from './neighbourhood.ts'
import { checkNumber, checkNumbers, type SolvedProgram } from './program.ts'
import { type Arranged, arrange } from './rows.ts'
import { Simplex } from './simplex.ts'
import { project } from './span.ts'
import { addRow, dot } from './vectors.ts'
import { ABOVE, BELOW, type Vertex, vertexAt } from './vertex.ts'

/** A cutoff within this relative distance of a score in the basis is that score. */
const ROUNDING = 2e-14

export interface Cutoffs {
  /**
   * φᵀβ at the optimum of the program with the right-hand side rhs − u·φ. At a kink it is the limit
   * from below in u. If that program is infeasible it is +∞ for u > 0, and −∞ otherwise. Features
   * outside the span of the rows give +∞ whatever u is, since nothing is known about them.
   */
  cutoff(features: ArrayLike<number>, u: number): number
  /** The work that the last cutoff took. */
  effort(): { pivots: number; rowsRead: number }
}

function restoreVertex(rows: Arranged, { basis, above }: SolvedProgram): Vertex {
  const sides = new Int8Array(rows.count).fill(BELOW)
  for (const row of above) sides[row] = ABOVE
  const vertex = vertexAt(rows, basis, sides)
  if (basis.length !== rows.rank || !vertex.basis.every((row) => basis.includes(row))) {
    throw new InputError('The stored basis does not belong to the stored features. Fit again.')
  }
  return vertex
}

/** The plane's height at a point, from the scores as given and not as dithered. */
function heightAt(point: Float64Array, { basis, edges }: Vertex, scores: Float64Array): number {
  let height = 0
  let size = 0
  for (let slot = 0; slot < basis.length; slot++) {
    const term = dot(edges, slot * basis.length, point) * scores[basis[slot]]
    height += term
    size += Math.abs(term)
  }
  // Rounding must not put a cutoff just under a block of tied scores that it equals.
  for (let slot = 0; slot < basis.length; slot++) {
    if (Math.abs(height - scores[basis[slot]]) <= ROUNDING * size) return scores[basis[slot]]
  }
  return height
}

/** Readies a solved program for requests. It sorts the rows, and makes no pivot. */
export function restoreCutoffs(solved: SolvedProgram): Cutoffs {
  return cutoffsOf(arrange(solved), solved)
}

/** As `restoreCutoffs`, for a caller that has the program's rows arranged already. */
export function cutoffsOf(rows: Arranged, solved: SolvedProgram): Cutoffs {
  const { span } = rows
  const optimum = restoreVertex(rows, solved)
  const { edges } = optimum
  const neighbourhood = neighbourhoodOf(rows, optimum)
  const vertex = structuredClone(neighbourhood.start)
  const frontier = new Frontier(neighbourhood, vertex)
  const simplex = new Simplex(neighbourhood.rows, vertex, frontier)
  const projected = new Float64Array(span.rank)
  return {
    cutoff(features: ArrayLike<number>, u: number): number {
      checkNumbers(features, span.columns.length, 'features', 'column that was fitted')
      checkNumber(u, 'u')
      if (!project(span, features, projected)) return Infinity
      weighOnBasis(simplex.point, edges, projected)
      frontier.reset()
      addRow(vertex.imbalance, -u, simplex.point, 0)
      if (!simplex.run()) return u > 0 ? Infinity : -Infinity
      return heightAt(simplex.point, vertex, neighbourhood.rows.scores)
    },
    effort: () => ({ pivots: simplex.pivots, rowsRead: frontier.admitted }),
  }
}
