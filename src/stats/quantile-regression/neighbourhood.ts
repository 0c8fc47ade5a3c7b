import type { Neighbourhood } from './frontier.ts'
import type { Rows } from './rows.ts'
import { project, type Span, spanOf } from './span.ts'
import { dot, identity, largestSize, multiply, rowOf } from './vectors.ts'
import { BASIC, type Vertex } from './vertex.ts'

/** A weight this small beside a row's largest is the rounding of a zero. */
const ZERO = 1e-12
/** The natural length of an edge is how far it runs before it has crossed this many rows. */
const CROSSINGS_PER_STRIDE = 8
/** The metric is fitted to this many of the nearest rows for each column. */
const NEAR_ROWS_PER_COLUMN = 16

/** Writes a point as weights on the rows of the basis. */
export function weighOnBasis(target: Float64Array, edges: Float64Array, point: Float64Array): void {
  multiply(target, edges, point)
  const zero = ZERO * largestSize(target)
  for (let k = 0; k < target.length; k++) if (Math.abs(target[k]) < zero) target[k] = 0
}

function weighAll({ count, rank, coordinates }: Rows, { edges }: Vertex): Float64Array {
  const weights = new Float64Array(coordinates.length)
  const point = new Float64Array(rank)
  const weighed = new Float64Array(rank)
  for (let row = 0; row < count; row++) {
    for (let k = 0; k < rank; k++) point[k] = coordinates[row * rank + k]
    weighOnBasis(weighed, edges, point)
    weights.set(weighed, row * rank)
  }
  return weights
}

/** Puts a step among the shortest so far, which are ascending, if it belongs there. */
function keepShortest(shortest: Float64Array, step: number): void {
  let slot = shortest.length - 1
  if (!(step < shortest[slot])) return
  for (; slot > 0 && shortest[slot - 1] > step; slot--) shortest[slot] = shortest[slot - 1]
  shortest[slot] = step
}

/**
 * The natural length of each edge. These differ by many orders of magnitude when the plane lies in
 * a block of ties for one group and not for another, and one round ball would take in the whole block.
 * The longer way counts: at the rim of a block, requests step out of it.
 */
function stridesOf(weights: Float64Array, { basis, residuals }: Vertex): Float64Array {
  const rank = basis.length
  return new Float64Array(rank).map((_, slot) => {
    const up = new Float64Array(CROSSINGS_PER_STRIDE).fill(Infinity)
    const down = up.slice()
    for (let row = 0; row < residuals.length; row++) {
      const step = residuals[row] / weights[row * rank + slot]
      if (step !== 0) keepShortest(step > 0 ? up : down, Math.abs(step))
    }
    return Math.max(up.findLast(Number.isFinite) ?? 0, down.findLast(Number.isFinite) ?? 0) || 1
  })
}

/** Each row's residual over its norm, after scaling by the strides and then projecting on `axes`. */
function gapsOf(
  weights: Float64Array,
  { residuals, sides }: Vertex,
  strides: Float64Array,
  axes?: Span,
): Float64Array {
  const rank = strides.length
  const scaled = new Float64Array(rank)
  const point = axes ? new Float64Array(rank) : scaled
  const gaps = new Float64Array(residuals.length)
  for (let row = 0; row < gaps.length; row++) {
    if (sides[row] === BASIC) continue
    for (let k = 0; k < rank; k++) scaled[k] = weights[row * rank + k] * strides[k]
    if (axes) project(axes, scaled, point)
    const norm = Math.sqrt(dot(point, 0, point))
    gaps[row] = norm > 0 ? Math.abs(residuals[row]) / norm : Infinity
  }
  return gaps
}

/** Axes on which the nearest rows point evenly in all directions, which makes the proof tight. */
function nearAxes(weights: Float64Array, vertex: Vertex, strides: Float64Array): Span {
  const rank = strides.length
  const gaps = gapsOf(weights, vertex, strides)
  const edge = gaps.toSorted()[Math.min(gaps.length - 1, NEAR_ROWS_PER_COLUMN * rank)]
  const units = identity(rank)
  const directions = Array.from(strides, (_, k) => rowOf(units, k, rank))
  gaps.forEach((gap, row) => {
    if (gap === 0 || gap >= edge) return
    const scaled = rowOf(weights, row, rank).map((weight, k) => weight * strides[k])
    const norm = Math.sqrt(dot(scaled, 0, scaled))
    directions.push(scaled.map((value) => value / norm))
  })
  return rank === 0 ? { rank, columns: [] } : spanOf(directions)
}

/** The matrix M for which a row's weights·Δ equals (its point on the axes)·(MΔ). */
function metricOf({ rank, columns }: Span, strides: Float64Array): Float64Array {
  const metric = new Float64Array(rank * rank)
  columns.forEach(({ scale, loadings, fresh }, column) => {
    for (const [axis, loading] of [...loadings, fresh].entries()) {
      metric[axis * rank + column] = (loading * scale) / strides[column]
    }
  })
  return metric
}

function reordered(matrix: Float64Array, order: readonly number[], width: number): Float64Array {
  const result = new Float64Array(matrix.length)
  for (let at = 0; at < order.length; at++) {
    for (let k = 0; k < width; k++) result[at * width + k] = matrix[order[at] * width + k]
  }
  return result
}

function twinsOf(weights: Float64Array, count: number, rank: number): Int32Array {
  return new Int32Array(count).map((_, row) => {
    let twin = -1
    for (let slot = 0; slot < rank; slot++) {
      if (weights[row * rank + slot] === 0) continue
      if (twin >= 0) return -1
      twin = slot
    }
    return twin
  })
}

/** Restates an optimum with its own basis as the axes, that basis first, and the rest by their gaps. */
export function neighbourhoodOf(rows: Rows, vertex: Vertex): Neighbourhood {
  const { count, rank } = rows
  const weights = weighAll(rows, vertex)
  const strides = stridesOf(weights, vertex)
  const axes = nearAxes(weights, vertex, strides)
  const gaps = gapsOf(weights, vertex, strides, axes)
  const others = [...gaps.keys()].filter((row) => vertex.sides[row] !== BASIC)
  const order = [...vertex.basis, ...others.sort((a, b) => gaps[a] - gaps[b] || a - b)]
  const coordinates = reordered(weights, order, rank)
  const inOrder = (values: Float64Array): Float64Array => reordered(values, order, 1)
  const onBasis = (vector: Float64Array): Float64Array =>
    vector.map((_, slot) => dot(vertex.edges, slot * rank, vector))
  return {
    rows: {
      count,
      rank,
      coordinates,
      scores: inOrder(rows.scores),
      lower: inOrder(rows.lower),
      upper: inOrder(rows.upper),
      rhs: onBasis(rows.rhs),
    },
    start: {
      basis: vertex.basis.map((_, slot) => slot),
      edges: identity(rank),
      residuals: inOrder(vertex.residuals),
      sides: vertex.sides.map((_, at) => vertex.sides[order[at]]),
      imbalance: onBasis(vertex.imbalance),
    },
    metric: metricOf(axes, strides),
    gaps: inOrder(gaps),
    twins: twinsOf(coordinates, count, rank),
  }
}
