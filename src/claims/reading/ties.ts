import type { Role } from './reader.ts'

type Needs = Pick<Role, 'needs' | 'needsOne'>

/**
 * Lowers each score from index `from` on, in place, to that of the weakest claim it needs. At any
 * threshold, a claim then passes only if all that it needs passes too.
 */
export function lowerToNeeds(scores: number[], roles: readonly Needs[], from = 0): number[] {
  let hasChanged = true
  const lower = (index: number): void => {
    let score = scores[index]
    for (const needed of roles[index].needs) score = Math.min(score, scores[needed])
    for (const group of roles[index].needsOne) {
      let best = -Infinity
      for (const member of group) best = Math.max(best, scores[member])
      score = Math.min(score, best)
    }
    hasChanged ||= score < scores[index]
    scores[index] = score
  }
  // Needs point both ways, so a sweep in each direction settles a chain of any length.
  while (hasChanged) {
    hasChanged = false
    for (let index = from; index < scores.length; index++) lower(index)
    for (let index = scores.length - 1; index >= from; index--) lower(index)
  }
  return scores
}

/** Whether all that is kept is courtesies and titles, left over from an answer that had more. */
export function isLeftOver(kept: readonly boolean[], roles: readonly Role[]): boolean {
  return (
    roles.some(({ isSubstance }) => isSubstance) &&
    !roles.some(({ isSubstance }, index) => isSubstance && kept[index])
  )
}
