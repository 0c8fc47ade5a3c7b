import type { Rows } from './rows.ts'
import { addRow, dot, multiply } from './vectors.ts'
import type { Vertex } from './vertex.ts'

/** Room for rounding in the proof. */
const SAFETY = 1 + 1e-6

/** Rows in order of distance from the offline plane, and the norm that measures it. */
export interface Neighbourhood {
  rows: Rows
  /** The offline optimum. */
  start: Vertex
  /** Square. A shift Δ of the plane has the length ‖metric·Δ‖. */
  metric: Float64Array
  /** Ascending. No shift shorter than gaps[i] can carry the plane across row i. */
  gaps: Float64Array
  /** For a row that only repeats the features of a row of the basis, that row's slot. Else −1. */
  twins: Int32Array
}

/**
 * Decides which rows a request has to read. By the Cauchy–Schwarz inequality, a row keeps its side
 * while the plane has shifted by less than the row's gap. Before every step, rows are admitted until
 * the first one left out has a gap longer than the shift. So each pivot is the one that would have
 * been made with all rows in view, and the result is exact.
 */
export class Frontier {
  /** Rows before this one are up to date in the vertex. The rest are as they were offline. */
  admitted = 0
  private readonly shift: Float64Array
  private readonly measuredShift: Float64Array
  private readonly measuredDirection: Float64Array

  constructor(
    private readonly neighbourhood: Neighbourhood,
    private readonly vertex: Vertex,
  ) {
    const { rank } = neighbourhood.rows
    this.shift = new Float64Array(rank)
    this.measuredShift = new Float64Array(rank)
    this.measuredDirection = new Float64Array(rank)
  }

  /** Returns the vertex to the offline optimum, so that no request sees a trace of another. */
  reset(): void {
    const { start, rows } = this.neighbourhood
    this.vertex.edges.set(start.edges)
    for (let k = 0; k < rows.rank; k++) {
      this.vertex.basis[k] = start.basis[k]
      this.vertex.imbalance[k] = start.imbalance[k]
      this.vertex.sides[k] = start.sides[k]
      this.vertex.residuals[k] = 0
      this.shift[k] = 0
      this.measuredShift[k] = 0
    }
    this.admitted = rows.rank
  }

  aim(direction: Float64Array): void {
    multiply(this.measuredDirection, this.neighbourhood.metric, direction)
  }

  /** How far a change of the plane lifts it at a row. Tied data has many twins, all of them near. */
  riseAt(row: number, change: Float64Array): number {
    const { rows, twins } = this.neighbourhood
    const twin = twins[row]
    if (twin < 0) return dot(rows.coordinates, row * rows.rank, change)
    return rows.coordinates[row * rows.rank + twin] * change[twin]
  }

  /** Admits more rows, unless those left out are proved to be beyond a step of this length. */
  widen(step: number): boolean {
    const { rows, gaps, start } = this.neighbourhood
    const { residuals, sides } = this.vertex
    const reach = step === Infinity ? Infinity : this.lengthAfter(step) * SAFETY
    // A batch at a time, since a new row may shorten the step and spare the others.
    const end = Math.min(rows.count, this.admitted + 8 + (this.admitted >> 2))
    const first = this.admitted
    let row = first
    for (; row < end && !(gaps[row] > reach); row++) {
      residuals[row] = start.residuals[row] - this.riseAt(row, this.shift)
      sides[row] = start.sides[row]
    }
    this.admitted = row
    return row > first
  }

  advance(direction: Float64Array, step: number): void {
    addRow(this.shift, step, direction, 0)
    addRow(this.measuredShift, step, this.measuredDirection, 0)
  }

  private lengthAfter(step: number): number {
    let sum = 0
    for (let k = 0; k < this.shift.length; k++) {
      const part = this.measuredShift[k] + step * this.measuredDirection[k]
      sum += part * part
    }
    return Math.sqrt(sum)
  }
}
