/** What a claim is to the reader, and which other claims it cannot stand without. */
export interface Role {
  /** Whether it asserts nothing, as a greeting or a plain heading does. */
  isPlain: boolean
  /** Whether it is worth sending alone: it asserts something, or introduces code. */
  isSubstance: boolean
  /** A plain heading or page furniture. In a report, it may belong to other sections too. */
  isFrame: boolean
  /** It stays only if all of these claims do. */
  needs: number[]
  /** It stays only if some claim of each of these groups does. */
  needsOne: number[][]
}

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

/** From this threshold on, nothing worth sending is left of an answer. */
export function findLastStand(scores: readonly number[], roles?: readonly Role[]): number {
  const hasSubstance = roles?.some(({ isSubstance }) => isSubstance)
  let best = -Infinity
  for (let index = 0; index < scores.length; index++) {
    if (!hasSubstance || roles?.[index].isSubstance) best = Math.max(best, scores[index])
  }
  return best
}

/** Works all the ties of a whole answer into its scores, in place. Courtesies go with the last fact. */
export function tieScores(scores: number[], roles: readonly Role[]): number[] {
  const lastStand = findLastStand(lowerToNeeds(scores, roles), roles)
  for (const [index, { isFrame }] of roles.entries()) {
    if (!isFrame) scores[index] = Math.min(scores[index], lastStand)
  }
  return scores
}
