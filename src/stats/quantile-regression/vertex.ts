import type { Arranged, Rows } from './rows.ts'
import { addRow, dot, identity, largestSize, rowOf } from './vectors.ts'

/** A relative residual under this is a tie, whose sign is only rounding. */
const TIE = 1e-11
/** A suggested row joins the basis if it is at least this independent of those already in. */
const INDEPENDENT = 1e-10

export const ABOVE = 1
export const BELOW = -1
export const BASIC = 0

/** A plane through `rank` rows, and where every other row lies. */
export interface Vertex {
  basis: Int32Array
  /** The basis' inverse. Its row j tilts the plane up by one at basis[j], and holds the rest. */
  edges: Float64Array
  residuals: Float64Array
  /** η is at its upper bound for a row ABOVE the plane, and at its lower for one BELOW. */
  sides: Int8Array
  /** The right-hand side, less Σ η_i·φ_i outside the basis. The basis' own η must make it up. */
  imbalance: Float64Array
}

/** Updates the inverse for `row` taking over `slot` of the basis. */
export function exchange(edges: Float64Array, slot: number, rows: Rows, row: number): void {
  const { rank, coordinates } = rows
  const own = slot * rank
  const offset = row * rank
  let pivot = 0
  for (let k = 0; k < rank; k++) pivot += edges[own + k] * coordinates[offset + k]
  for (let k = 0; k < rank; k++) edges[own + k] /= pivot
  for (let other = 0; other < edges.length; other += rank) {
    if (other === own) continue
    let rise = 0
    for (let k = 0; k < rank; k++) rise += edges[other + k] * coordinates[offset + k]
    if (rise !== 0) for (let k = 0; k < rank; k++) edges[other + k] -= rise * edges[own + k]
  }
}

/** The row that an edge moves most, if any moves by more than `least`. */
function steepestRow(
  rows: Rows,
  edge: Float64Array,
  candidates: Iterable<number>,
  least: number,
): number | undefined {
  let best: number | undefined
  let largest = least
  for (const row of candidates) {
    const size = Math.abs(dot(rows.coordinates, row * rows.rank, edge))
    if (size > largest) {
      largest = size
      best = row
    }
  }
  return best
}

/** Inverts a basis by elimination, from the suggested rows as far as they are independent. */
function chooseBasis(rows: Rows, suggested: Iterable<number>): Pick<Vertex, 'basis' | 'edges'> {
  const edges = identity(rows.rank)
  const basis = new Int32Array(rows.rank)
  const unused = new Set(suggested)
  for (let slot = 0; slot < rows.rank; slot++) {
    const edge = rowOf(edges, slot, rows.rank)
    basis[slot] =
      steepestRow(rows, edge, unused, INDEPENDENT * largestSize(edge)) ??
      steepestRow(rows, edge, rows.scores.keys(), 0) ??
      0
    unused.delete(basis[slot])
    exchange(edges, slot, rows, basis[slot])
  }
  return { basis, edges }
}

/** The plane that takes the given values at the rows of the basis. */
export function planeThrough(
  { basis, edges }: Pick<Vertex, 'basis' | 'edges'>,
  values: Float64Array,
): Float64Array {
  const plane = new Float64Array(basis.length)
  basis.forEach((row, slot) => {
    addRow(plane, values[row], edges, slot * basis.length)
  })
  return plane
}

/** Kahan's summation: a plain sum of many rows drifts enough to put a rank on the wrong side. */
function imbalanceOf(rows: Rows, sides: Int8Array): Float64Array {
  const { count, rank, coordinates, lower, upper } = rows
  const imbalance = rows.rhs.slice()
  const excess = new Float64Array(rank)
  for (let row = 0; row < count; row++) {
    if (sides[row] === BASIC) continue
    const eta = sides[row] === ABOVE ? upper[row] : lower[row]
    for (let k = 0; k < rank; k++) {
      const term = -eta * coordinates[row * rank + k] - excess[k]
      const total = imbalance[k] + term
      excess[k] = total - imbalance[k] - term
      imbalance[k] = total
    }
  }
  return imbalance
}

function residualsFrom(
  rows: Arranged,
  plane: Float64Array,
  ditherPlane: Float64Array,
): Float64Array {
  const { count, rank, coordinates, scores, dither } = rows
  const residuals = new Float64Array(count)
  for (let row = 0; row < count; row++) {
    const plain = scores[row] - dot(coordinates, row * rank, plane)
    residuals[row] = plain + (dither[row] - dot(coordinates, row * rank, ditherPlane))
  }
  return residuals
}

/** The side of each row. It turns the residual of a tied row to agree with the side kept. */
function takeSides(residuals: Float64Array, tie: number, earlier?: Int8Array): Int8Array {
  const sides = earlier?.slice() ?? new Int8Array(residuals.length).fill(BASIC)
  for (let row = 0; row < sides.length; row++) {
    const size = Math.abs(residuals[row])
    if (size >= tie || sides[row] === BASIC) sides[row] = residuals[row] > 0 ? ABOVE : BELOW
    else residuals[row] = sides[row] * size
  }
  return sides
}

/** Builds a vertex afresh, free of rounding from pivots. Tied rows keep their `earlier` sides. */
export function vertexAt(rows: Arranged, suggested: Iterable<number>, earlier?: Int8Array): Vertex {
  const frame = chooseBasis(rows, suggested)
  const plane = planeThrough(frame, rows.scores)
  const residuals = residualsFrom(rows, plane, planeThrough(frame, rows.dither))
  const sides = takeSides(residuals, TIE * (rows.typical + largestSize(plane)), earlier)
  for (const row of frame.basis) {
    sides[row] = BASIC
    residuals[row] = 0
  }
  return { ...frame, residuals, sides, imbalance: imbalanceOf(rows, sides) }
}
