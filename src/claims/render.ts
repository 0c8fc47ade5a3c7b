import type { Claim, Rendering, Span } from './claim.ts'
import { findCuts, type PlacedClaim } from './cuts.ts'
import { joinClaims } from './join.ts'
import { LOOSE_LIMITS } from './limits.ts'
import { Scanner } from './scan/scanner.ts'
import { spanOf } from './sentences.ts'
import { overlapping, overlapsAny } from './spans.ts'
import { type Cut, carve, keepWhole } from './write/parts.ts'
import { type WriteOptions, Writer } from './write/writer.ts'

function isPlaced(claim: Claim, text: string): claim is PlacedClaim {
  return claim.span !== undefined && claim.span[0] < claim.span[1] && claim.span[1] <= text.length
}

function joinKept(text: string, claims: readonly Claim[], kept: readonly boolean[]): Rendering {
  const joined = joinClaims(claims.filter((_, index) => kept[index]).map((claim) => claim.text))
  const edits = joined === text ? [] : [{ span: [0, text.length] satisfies Span, text: joined }]
  return { text: joined, edits, orphans: [] }
}

function cutOut(
  text: string,
  claims: readonly PlacedClaim[],
  kept: readonly boolean[],
  options: WriteOptions,
): Rendering {
  const { spans, standIns } = findCuts(text, claims, kept)
  const scanner = new Scanner(LOOSE_LIMITS)
  const writer = new Writer(options)
  const cutFor = (span: Span): Cut => {
    const texts = standIns.get(span[0])?.map((index) => claims[index].text)
    standIns.delete(span[0])
    return { span, text: texts ? joinClaims(texts, text.slice(...span)) : '' }
  }
  const standing = new Set([...standIns.values()].flat())
  for (const piece of scanner.read(text, true)) {
    const mayBeCut = piece.isClaim || piece.kind === 'code'
    const cuts = mayBeCut ? overlapping(spans, spanOf(piece)).map(cutFor) : []
    writer.add(cuts.length > 0 ? carve(piece, cuts) : keepWhole(piece))
  }
  const rendering = writer.finish(scanner.rest, text.length)
  const edited = rendering.edits.map(({ span }) => span)
  const isOrphan = (index: number): boolean => {
    const { span } = claims[index]
    if (!kept[index] || !overlapsAny(edited, span)) return false
    return !writer.shows(span, standing.has(index) ? 'added' : 'kept')
  }
  const orphans = claims.map((_, index) => index).filter(isOrphan)
  return { text: rendering.text, edits: rendering.edits, orphans }
}

/**
 * The text less the claims that are not kept, as well-formed Markdown with no words added.
 * If a claim has no place in the text, nothing can be cut out, so the kept claims are joined.
 */
export function render(
  text: string,
  claims: readonly Claim[],
  kept: readonly boolean[],
  options: WriteOptions = {},
): Rendering {
  const keptCount = claims.reduce((count, _, index) => count + (kept[index] ? 1 : 0), 0)
  if (keptCount === claims.length && text !== '') return { text, edits: [], orphans: [] }
  if (keptCount > 0 && claims.every((claim) => isPlaced(claim, text))) {
    return cutOut(text, claims, kept, options)
  }
  return joinKept(text, claims, kept)
}
