import { sum } from './summary.ts'

/** A set that is known to hold the true label, and the chance of being shown that set. */
export interface WeakLabel<Label> {
  labels: readonly Label[]
  probability: number
}

/**
 * The greedy set of Cauchois, Gupta, Ali and Duchi (2022), which meets the weak label with
 * probability η when `u` is uniform. That says nothing of whether it holds the true label.
 */
export function greedyWeakSet<Label>(
  distribution: readonly WeakLabel<Label>[],
  eta: number,
  u: number,
): Label[] {
  const chosen: Label[] = []
  let [unmet, reached] = [distribution, 0]
  while (unmet.some(({ labels }) => labels.length > 0)) {
    const gains = [...new Set(unmet.flatMap(({ labels }) => labels))].map((label) => ({
      label,
      gain: sum(unmet.map(({ labels, probability }) => (labels.includes(label) ? probability : 0))),
    }))
    const { label, gain } = gains.reduce((best, each) => (each.gain > best.gain ? each : best))
    if (reached + gain >= eta) return u < (eta - reached) / gain ? [...chosen, label] : chosen
    chosen.push(label)
    reached += gain
    unmet = unmet.filter(({ labels }) => !labels.includes(label))
  }
  return chosen
}
