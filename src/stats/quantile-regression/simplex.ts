import { ClaimgateError } from '../../errors.ts'
import { Crossings } from './crossings.ts'
import type { Frontier } from './frontier.ts'
import type { Rows } from './rows.ts'
import { addRow, dot, largestSize } from './vectors.ts'
import { ABOVE, BASIC, BELOW, exchange, type Vertex } from './vertex.ts'

/** An η this near to a bound, relative to the widest interval, is on it. */
const ON_BOUND = 1e-10
/** A row that an edge moves by less than this is parallel to it. */
const PARALLEL = 1e-11

/**
 * The dual simplex method with long steps (Barrodale and Roberts). It frees a basic row whose η is
 * out of bounds, and tilts the plane about the other basic rows for as long as the loss falls.
 * It changes `vertex` in place and allocates nothing after it is made.
 */
export class Simplex {
  /** Pivots made by the last run. */
  pivots = 0
  /** Among equal optima the run ends at the one whose plane is lowest at this point. */
  readonly point: Float64Array
  private readonly tolerance: number
  private readonly crossings: Crossings
  private readonly direction: Float64Array
  private readonly rises: Float64Array
  private leavingSlot = 0
  private leavingSide = ABOVE

  /** With a `frontier`, only the rows that it has admitted are read. */
  constructor(
    private readonly rows: Rows,
    private readonly vertex: Vertex,
    private readonly frontier?: Frontier,
  ) {
    let widest = 0
    for (let row = 0; row < rows.count; row++) {
      widest = Math.max(widest, rows.upper[row] - rows.lower[row])
    }
    this.tolerance = ON_BOUND * widest * Math.max(1, rows.count / 10_000)
    this.crossings = new Crossings(rows.count)
    this.point = new Float64Array(rows.rank)
    this.direction = new Float64Array(rows.rank)
    this.rises = new Float64Array(rows.count)
  }

  /** Pivots to the optimum. False when the program is infeasible, and the loss falls for ever. */
  run(): boolean {
    const limit = 1000 + 200 * this.rows.rank + this.rows.count
    for (this.pivots = 0; this.pivots < limit; this.pivots++) {
      if (!this.chooseEdge()) return true
      this.searchEdge()
      if (this.crossings.step === Infinity) return false
      this.takeStep()
    }
    throw new ClaimgateError(
      `The quantile regression did not settle in ${limit} pivots. ` +
        'Remove features that are nearly collinear, or trim their extreme values.',
    )
  }

  /** Picks the steepest edge. False when none descends, which proves the vertex optimal. */
  private chooseEdge(): boolean {
    const { rank, lower, upper } = this.rows
    const { basis, edges, imbalance } = this.vertex
    let steepest = 0
    for (let slot = 0; slot < rank; slot++) {
      const eta = dot(edges, slot * rank, imbalance)
      const over = eta - upper[basis[slot]]
      const under = lower[basis[slot]] - eta
      const excess = Math.max(over, under)
      if (excess < -this.tolerance) continue
      const side = over > under ? ABOVE : BELOW
      // A flat stretch is followed exactly when it lowers the plane at `point`.
      const lowers = side * dot(edges, slot * rank, this.point) > ON_BOUND
      const descent = excess + (lowers ? this.tolerance : -this.tolerance)
      if (descent <= 0) continue
      let length = 0
      for (let k = slot * rank; k < (slot + 1) * rank; k++) length += edges[k] * edges[k]
      const steepness = (descent * descent) / length
      if (steepness <= steepest) continue
      steepest = steepness
      this.leavingSlot = slot
      this.leavingSide = side
      this.crossings.begin(descent)
    }
    return steepest > 0
  }

  /** Finds how far to tilt, admitting rows until all the rest are proved out of reach. */
  private searchEdge(): void {
    const { crossings, direction, frontier, rises } = this
    const { count, rank, coordinates, lower, upper } = this.rows
    const { edges, residuals, sides } = this.vertex
    for (let k = 0; k < rank; k++) {
      direction[k] = -this.leavingSide * edges[this.leavingSlot * rank + k]
    }
    const parallel = PARALLEL * largestSize(direction)
    frontier?.aim(direction)
    let row = 0
    do {
      for (const end = frontier ? frontier.admitted : count; row < end; row++) {
        const rise = frontier
          ? frontier.riseAt(row, direction)
          : dot(coordinates, row * rank, direction)
        rises[row] = rise
        const approach = sides[row] * rise
        const distance = sides[row] * residuals[row]
        if (distance < crossings.step * approach && approach > parallel) {
          const step = distance > 0 ? distance / approach : 0
          crossings.add(row, step, approach * (upper[row] - lower[row]))
        }
      }
    } while (frontier?.widen(crossings.step))
  }

  private takeStep(): void {
    const { crossings, frontier, rises, leavingSlot, leavingSide } = this
    const { basis, edges, residuals, sides } = this.vertex
    const { step } = crossings
    const end = frontier ? frontier.admitted : this.rows.count
    for (let row = 0; row < end; row++) residuals[row] -= step * rises[row]
    frontier?.advance(this.direction, step)
    for (let index = 1; index < crossings.size; index++) {
      this.changeSide(crossings.rows[index], -sides[crossings.rows[index]])
    }
    const entering = crossings.rows[0]
    this.changeSide(entering, BASIC)
    this.changeSide(basis[leavingSlot], leavingSide)
    residuals[basis[leavingSlot]] = leavingSide * step
    basis[leavingSlot] = entering
    exchange(edges, leavingSlot, this.rows, entering)
  }

  private changeSide(row: number, side: number): void {
    const { sides, imbalance } = this.vertex
    const change = this.boundOn(row, sides[row]) - this.boundOn(row, side)
    addRow(imbalance, change, this.rows.coordinates, row * this.rows.rank)
    sides[row] = side
  }

  private boundOn(row: number, side: number): number {
    if (side === BASIC) return 0
    return side === ABOVE ? this.rows.upper[row] : this.rows.lower[row]
  }
}
