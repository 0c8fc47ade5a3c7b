import { type Claim, overlaps, type Unchecked } from './claim.ts'
import { splitSentences } from './sentences.ts'

export function uncovered(text: string, claims: readonly Claim[]): Unchecked[] {
  return splitSentences(text)
    .claims.filter(({ span }) => !claims.some((c) => c.span && span && overlaps(c.span, span)))
    .map(({ span }) => ({ kind: 'unclaimed', span }))
}
