import { addRow, dot, largestSize } from './vectors.ts'

/** A column is collinear with those before it when this little of its length is new. */
const COLLINEAR = 1e-11
/** What rounding leaves in an axis, before its own column's cancellation magnifies it. */
const NOISE = 8 * Number.EPSILON
const ROUNDING = 1e-9

/** A column of the features, as a combination of the orthogonal axes found before it. */
interface Column {
  scale: number
  loadings: Float64Array
  /** The size of the new axis that the column adds, or 0 if it adds none. */
  fresh: number
  /** The most by which a row departs from `loadings`. */
  leftover: number
}

/**
 * Orthogonal axes for the span of some feature columns. A regression depends on the span alone, so
 * working on these axes removes collinear columns and bad scaling without changing any fitted value.
 */
export interface Span {
  rank: number
  columns: Column[]
}

/** Gram–Schmidt, twice over, since one pass leaves nearly collinear columns far from orthogonal. */
function removeAxes(values: Float64Array, axes: readonly Float64Array[]): Float64Array {
  const loadings = new Float64Array(axes.length)
  for (let pass = 0; pass < 2; pass++) {
    axes.forEach((axis, k) => {
      const loading = dot(axis, 0, values) / values.length
      addRow(values, -loading, axis, 0)
      loadings[k] += loading
    })
  }
  return loadings
}

function rootMeanSquare(values: Float64Array): number {
  return Math.sqrt(dot(values, 0, values) / values.length)
}

function divide(values: Float64Array, divisor: number): Float64Array {
  for (let row = 0; row < values.length; row++) values[row] /= divisor
  return values
}

export function spanOf(features: readonly ArrayLike<number>[]): Span {
  const axes: Float64Array[] = []
  const noises: number[] = []
  const columns: Column[] = []
  for (let column = 0; column < features[0].length; column++) {
    const values = new Float64Array(features.length)
    for (let row = 0; row < values.length; row++) values[row] = features[row][column]
    const scale = largestSize(values) || Number.MIN_VALUE
    const before = rootMeanSquare(divide(values, scale))
    const loadings = removeAxes(values, axes)
    const after = rootMeanSquare(values)
    // An axis made from a timestamp is coarse, and its rounding must not pass for a new direction.
    const inherited = largestSize(loadings.map((loading, axis) => loading * noises[axis]))
    const fresh = after > COLLINEAR * before + inherited ? after : 0
    columns.push({ scale, loadings, fresh, leftover: largestSize(values) })
    if (fresh === 0) continue
    axes.push(divide(values, fresh))
    noises.push((NOISE * before) / fresh)
  }
  return { rank: axes.length, columns }
}

/** Writes a row's coordinates into `target`. False when the row is no combination of those seen. */
export function project(span: Span, features: ArrayLike<number>, target: Float64Array): boolean {
  let inside = true
  let size = 0
  for (let column = 0; column < span.columns.length; column++) {
    const { scale, loadings, fresh, leftover } = span.columns[column]
    const rest = features[column] / scale - dot(target, 0, loadings)
    if (fresh > 0) {
      target[loadings.length] = rest / fresh
      size += Math.abs(rest / fresh)
    } else if (!(Math.abs(rest) <= 2 * leftover + ROUNDING * size)) inside = false
  }
  return inside && Number.isFinite(size)
}

/** The coordinates of all rows, as one flat matrix. */
export function projectAll(span: Span, features: readonly ArrayLike<number>[]): Float64Array {
  const coordinates = new Float64Array(features.length * span.rank)
  const point = new Float64Array(span.rank)
  features.forEach((row, index) => {
    project(span, row, point)
    coordinates.set(point, index * span.rank)
  })
  return coordinates
}

/** A plane on the axes, as coefficients of the original columns. Collinear columns get 0. */
export function toCoefficients(span: Span, plane: Float64Array): number[] {
  const rest = plane.slice()
  const coefficients = span.columns.map(() => 0)
  for (let column = span.columns.length - 1; column >= 0; column--) {
    const { scale, loadings, fresh } = span.columns[column]
    if (fresh === 0) continue
    const coefficient = rest[loadings.length] / fresh
    addRow(rest.subarray(0, loadings.length), -coefficient, loadings, 0)
    coefficients[column] = coefficient / scale
  }
  return coefficients
}
