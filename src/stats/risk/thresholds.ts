import type { Envelope } from './envelope.ts'
import { descendingSteps, type Staircase } from './staircase.ts'

/**
 * Conformal risk control (Angelopoulos, Bates, Fisch, Lei and Schuster 2024): the lowest threshold
 * at which (Σ loss + 1) / (n + 1) ≤ α, or +∞. For exchangeable, monotone losses in [0, 1], the
 * expected loss of a new one is then at most α.
 */
export function expectedRiskThreshold(losses: readonly Staircase[], alpha: number): number {
  const allowance = alpha * (losses.length + 1) * (1 + 1e-12) - 1
  if (allowance < 0) return Infinity
  let total = 0
  for (const { at, rise } of descendingSteps(losses)) {
    total += rise
    if (total > allowance) return at
  }
  return -Infinity
}

/**
 * Lowers the threshold from +∞ for as long as the losses pass, and gives the last one that did.
 * To go wrong it must pass the highest threshold that is truly too risky, so it errs no more often
 * than one test does, even for a loss that is not monotone (a fixed-sequence scan).
 *
 * Testing every step would take quadratic time. A run of steps is tested at once through its
 * envelope, and split only if that fails, which gives the same result.
 */
export function scanThreshold(
  losses: readonly Staircase[],
  passes: (samples: Envelope) => boolean,
): number {
  const steps = descendingSteps(losses)
  const endOfTies = (index: number): number => {
    let end = Math.min(index, steps.length - 1) + 1
    while (end < steps.length && steps[end].at === steps[end - 1].at) end++
    return end
  }
  let accepted = new Float64Array(losses.length)
  if (!passes({ low: accepted, high: accepted })) return Infinity

  for (let [start, stride] = [0, 1]; start < steps.length; ) {
    const [first, end] = [endOfTies(start), endOfTies(start + stride - 1)]
    const heights = accepted.slice()
    for (const { owner, rise } of steps.slice(start, first)) heights[owner] += rise
    const [low, high] = [heights.slice(), heights.slice()]
    for (const { owner, rise } of steps.slice(first, end)) {
      heights[owner] += rise
      low[owner] = Math.min(low[owner], heights[owner])
      high[owner] = Math.max(high[owner], heights[owner])
    }
    if (passes({ low, high })) [accepted, start, stride] = [heights, end, 2 * stride]
    else if (end === first) return steps[start].at
    else stride = Math.ceil(stride / 2)
  }
  return -Infinity
}
