import type { Claim, Span } from './claim.ts'
import { overlapping, union } from './spans.ts'

export type PlacedClaim = Claim & { span: Span }

export interface Cuts {
  /** What goes, in order and disjoint. */
  spans: Span[]
  /** For a partly kept sentence, by its start: the indexes of the claims that stand in for it. */
  standIns: Map<number, number[]>
}

/** Kept claims stand in for their sentence only if they cannot bring back what was removed. */
function mayStandIn(text: string, claim: PlacedClaim, removedTexts: Set<string>): boolean {
  const own = claim.text.trim()
  return own !== '' && !removedTexts.has(own) && own !== text.slice(...claim.span).trim()
}

export function findCuts(
  text: string,
  claims: readonly PlacedClaim[],
  kept: readonly boolean[],
): Cuts {
  const removed = claims.filter((_, index) => !kept[index])
  const spans = union(removed.map(({ span }) => span))
  const ends = new Map(spans)
  const standIns = new Map<number, number[]>()
  let removedTexts: Set<string> | undefined
  for (const [index, claim] of claims.entries()) {
    const [start, end] = claim.span
    if (!kept[index] || ends.get(start) !== end) continue
    removedTexts ??= new Set(removed.map((each) => each.text.trim()))
    if (!mayStandIn(text, claim, removedTexts)) continue
    const group = standIns.get(start) ?? []
    group.push(index)
    standIns.set(start, group)
  }
  // A removed claim that covers only a part of the sentence is not one of its atomic claims.
  for (const { span } of standIns.size > 0 ? removed : []) {
    const [cut] = overlapping(spans, span)
    if (cut[0] !== span[0] || cut[1] !== span[1]) standIns.delete(cut[0])
  }
  return { spans, standIns }
}
