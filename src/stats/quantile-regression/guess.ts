import type { Rows } from './rows.ts'
import { addRow, dot } from './vectors.ts'

const ROWS_PER_COLUMN = 4

/**
 * Rows that are likely to lie near the optimal plane: those whose least-squares residual is at the
 * program's quantile. Starting among them saves pivots. The axes are orthogonal, so this is two passes.
 */
export function guessBasis({ count, rank, coordinates, scores, lower, upper }: Rows): number[] {
  const plane = new Float64Array(rank)
  let [top, width] = [0, 0]
  for (let row = 0; row < count; row++) {
    addRow(plane, scores[row] / count, coordinates, row * rank)
    top += upper[row]
    width += upper[row] - lower[row]
  }
  const residuals = scores.map((score, row) => score - dot(coordinates, row * rank, plane))
  const sorted = residuals.toSorted()
  const reach = ROWS_PER_COLUMN * rank
  const at = Math.round((count * top) / width)
  const [low, high] = [sorted[Math.max(0, at - reach)], sorted[Math.min(count - 1, at + reach)]]
  const near: number[] = []
  for (let row = 0; row < count; row++) {
    if (residuals[row] >= low && residuals[row] <= high) near.push(row)
  }
  return near
}
