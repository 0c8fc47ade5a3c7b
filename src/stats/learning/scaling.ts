import { ascending } from '../conformal.ts'
import { quantile } from '../summary.ts'
import { type Matrix, multiplyTransposed } from './matrix.ts'

/** Each column's mean and standard deviation. A column that never varies has the scale 0. */
export interface Scaling {
  centres: number[]
  scales: number[]
}

/** In standard deviations. No one wild value may outweigh every other column. */
const FARTHEST = 6
const KNOTS = 16

export function scalingOf(x: Matrix): Scaling {
  const { rows, columns, values } = x
  const centres = Array.from(multiplyTransposed(x, new Float64Array(rows).fill(1 / rows)))
  const squares = new Float64Array(columns)
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) squares[j] += (values[i * columns + j] - centres[j]) ** 2
  }
  const scales = centres.map((centre, j) => {
    const scale = Math.sqrt(squares[j] / rows)
    return Number.isFinite(scale) && scale > 1e-9 * Math.abs(centre) ? scale : 0
  })
  return { centres, scales }
}

/** Works in place, and returns `x`. */
export function standardise(x: Matrix, { centres, scales }: Scaling): Matrix {
  const { rows, columns, values } = x
  for (let i = 0; i < rows; i++) {
    for (let j = 0, at = i * columns; j < columns; j++, at++) {
      const z = scales[j] === 0 ? 0 : (values[at] - centres[j]) / scales[j]
      values[at] = Math.max(-FARTHEST, Math.min(z, FARTHEST))
    }
  }
  return x
}

/** A distribution function in straight pieces: `ranks[k]` of the values lie under `knots[k]`. */
export interface RankCurve {
  knots: number[]
  ranks: number[]
}

/** Values that tie share the middle of their ranks. */
export function rankCurveOf(values: Iterable<number>): RankCurve {
  const sorted = ascending(values)
  if (sorted.length === 0) return { knots: [0], ranks: [0.5] }
  const quantiles = Array.from({ length: KNOTS + 1 }, (_, k) => quantile(sorted, k / KNOTS))
  const knots = [...new Set(quantiles)]
  const ranks = knots.map(
    (knot) => (sorted.indexOf(knot) + sorted.lastIndexOf(knot) + 1) / (2 * sorted.length),
  )
  return { knots, ranks }
}

export function rankOf({ knots, ranks }: RankCurve, value: number): number {
  let k = 0
  while (k < knots.length && knots[k] < value) k++
  if (k === 0) return ranks[0]
  if (k === knots.length) return ranks[k - 1]
  const along = (value - knots[k - 1]) / (knots[k] - knots[k - 1])
  return ranks[k - 1] + along * (ranks[k] - ranks[k - 1])
}
