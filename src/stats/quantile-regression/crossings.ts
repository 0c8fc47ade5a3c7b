/**
 * The line search along one edge. Each row that the plane crosses flattens the descent by its
 * weight, and the best step ends at the row that flattens it entirely. This keeps only the earliest
 * crossings that do so, in a heap with the latest on top: most rows are refused by one comparison.
 */
export class Crossings {
  /** The rows crossed. The first is where the step ends. */
  readonly rows: Int32Array
  size = 0
  /** The length of the best step so far. Infinite until the descent has been flattened. */
  step = Infinity
  private descent = 0.5
  private readonly steps: Float64Array
  private readonly weights: Float64Array

  constructor(capacity: number) {
    this.rows = new Int32Array(capacity)
    this.steps = new Float64Array(capacity)
    this.weights = new Float64Array(capacity)
  }

  /** `descent` is the rate at which the loss falls at the start of the edge. */
  begin(descent: number): void {
    this.size = 0
    this.step = Infinity
    this.descent = descent
  }

  add(row: number, step: number, weight: number): void {
    const { rows, steps, weights } = this
    let slot = this.size++
    while (slot > 0 && steps[(slot - 1) >> 1] < step) {
      this.move((slot - 1) >> 1, slot)
      slot = (slot - 1) >> 1
    }
    rows[slot] = row
    steps[slot] = step
    weights[slot] = weight
    this.descent -= weight
    while (this.size > 1 && this.descent + weights[0] <= 0) this.dropLatest()
    if (this.descent <= 0) this.step = steps[0]
  }

  private dropLatest(): void {
    const { steps } = this
    this.descent += this.weights[0]
    const last = --this.size
    let slot = 0
    for (let child = 1; child < last; child = 2 * slot + 1) {
      if (child + 1 < last && steps[child + 1] > steps[child]) child++
      if (steps[child] <= steps[last]) break
      this.move(child, slot)
      slot = child
    }
    this.move(last, slot)
  }

  private move(from: number, to: number): void {
    this.rows[to] = this.rows[from]
    this.steps[to] = this.steps[from]
    this.weights[to] = this.weights[from]
  }
}
