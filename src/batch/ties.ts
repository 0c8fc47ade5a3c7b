import type { Span } from '../claims/claim.ts'
import type { PlacedClaim } from '../claims/cuts.ts'
import { readRoles } from '../claims/reading/roles.ts'
import { lowerToNeeds } from '../claims/reading/ties.ts'
import { overlapping, union } from '../claims/spans.ts'
import { groupBy } from '../core/clusters.ts'
import type { Example } from '../core/example.ts'
import type { Document } from '../formats/reports/document.ts'

export type Decided = PlacedClaim & { kept: boolean }

/**
 * Honours the ties that cross the borders of a report's sections, by removing more, and leaves
 * nothing of a report that has only its titles left. `headings` are where those start: a section
 * that was checked by itself does not go with the heading of another.
 */
export function tieSections(
  text: string,
  claims: readonly Decided[],
  headings: ReadonlySet<number>,
  { prompt = '', context = '' }: Pick<Example, 'prompt' | 'context'>,
): void {
  const roles = readRoles(text, claims, { prompt, context, streaming: false })
  const ties = roles.map(({ needs }) => ({
    needs: needs.filter((other) => !headings.has(claims[other].span[0])),
    needsOne: [],
  }))
  const fates = lowerToNeeds(
    claims.map(({ kept }) => Number(kept)),
    ties,
  )
  const substance = fates.filter((_, index) => roles[index].isSubstance)
  const isLeftOver = substance.length > 0 && !substance.includes(1)
  for (const [index, claim] of claims.entries()) claim.kept = !isLeftOver && fates[index] > 0
}

/** A footnote goes with the claim that calls it. A note is called from the text before it. */
export function tieNotes(claims: readonly Decided[], notes: NonNullable<Document['notes']>): void {
  if (notes.length === 0) return
  const spans = union(claims.map(({ span }) => span))
  const bySpan = groupBy(claims, ({ span }) => overlapping(spans, span)[0])
  const claimsAt = (place: Span): Decided[] =>
    overlapping(spans, place).flatMap((span) => bySpan.get(span) ?? [])
  for (const { span, at } of notes) {
    if (claimsAt([at - 1, at]).every(({ kept }) => kept)) continue
    for (const claim of claimsAt(span)) claim.kept = false
  }
}
