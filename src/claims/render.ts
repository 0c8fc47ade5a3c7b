import type { Claim, Rendering, Span } from './claim.ts'
import { findCuts, type PlacedClaim } from './cuts.ts'
import { applyEdits } from './edits.ts'
import { joinClaims } from './join.ts'
import { LOOSE_LIMITS } from './limits.ts'
import { Scanner } from './scan/scanner.ts'
import { spanOf } from './sentences.ts'
import { overlapping, overlapsAny } from './spans.ts'
import { createDisarmer } from './write/forgery.ts'
import {
  BRACKETS_OF_MARK,
  OPENING_LENGTH,
  type Signs,
  WORDLESS_SIGNS,
  type WriteOptions,
} from './write/options.ts'
import { type Cut, carve, keepWhole } from './write/parts.ts'
import { Writer } from './write/writer.ts'

function isPlaced(claim: Claim, text: string): claim is PlacedClaim {
  return claim.span !== undefined && claim.span[0] < claim.span[1] && claim.span[1] <= text.length
}

/** Each claim as it is shown. One marker stands for a run of removed claims. */
function showClaims(
  texts: string[],
  kept: readonly boolean[],
  signs: Signs,
  options: WriteOptions,
): string[] {
  const { cuts, reserved = BRACKETS_OF_MARK } = options
  if (cuts !== 'flagged') {
    const isMarked = (at: number): boolean => cuts === 'marked' && kept[at - 1] !== false
    return texts.map((text, at) => (kept[at] ? text : isMarked(at) ? signs.marker : ''))
  }
  const disarm = createDisarmer(reserved)
  return texts.map((text, at) => {
    const safe = applyEdits(text, [0, text.length], disarm(text, !kept[at]))
    return kept[at] ? safe : signs.mark.open + safe + signs.mark.close
  })
}

function joinKept(
  text: string,
  claims: readonly Claim[],
  kept: readonly boolean[],
  options: WriteOptions,
): Rendering {
  const texts = claims.map((claim) => claim.text)
  const signs = options.chooseSigns?.(texts.join('\n').slice(0, OPENING_LENGTH)) ?? WORDLESS_SIGNS
  const showsAny = kept.includes(true) || options.cuts === 'flagged'
  let joined = showsAny ? joinClaims(showClaims(texts, kept, signs, options)) : ''
  if (showsAny && options.cuts === 'noted' && kept.includes(false)) joined += `\n\n${signs.note}`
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
  const scanner = new Scanner(LOOSE_LIMITS, options.version)
  const writer = new Writer(options)
  const cutFor = (span: Span): Cut => {
    const texts = standIns.get(span[0])?.map((index) => claims[index].text)
    standIns.delete(span[0])
    return { span, text: texts ? joinClaims(texts, text.slice(...span)) : '' }
  }
  const standing = new Set([...standIns.values()].flat())
  for (const piece of scanner.read(text, true)) {
    const mayBeCut = piece.isClaim || piece.kind === 'code' || piece.kind === 'front-matter'
    const cuts = mayBeCut ? overlapping(spans, spanOf(piece)).map(cutFor) : []
    writer.add(cuts.length > 0 ? carve(piece, cuts) : keepWhole(piece))
  }
  const { rest: _rest, ...rendering } = writer.finish(scanner.rest, text.length)
  const edited = rendering.flagged ?? rendering.edits.map(({ span }) => span)
  const isOrphan = (index: number): boolean => {
    const { span } = claims[index]
    if (!kept[index] || !overlapsAny(edited, span)) return false
    return !writer.shows(span, standing.has(index) ? 'added' : 'kept')
  }
  const orphans = claims.map((_, index) => index).filter(isOrphan)
  return { ...rendering, orphans }
}

/**
 * The text less the claims that are not kept, as well-formed Markdown with no words added but the signs.
 * If a claim has no place in the text, nothing can be cut out, so the kept claims are joined.
 */
export function render(
  text: string,
  claims: readonly Claim[],
  kept: readonly boolean[],
  options: WriteOptions = {},
): Rendering {
  const keptCount = claims.reduce((count, _, index) => count + (kept[index] ? 1 : 0), 0)
  const flags = options.cuts === 'flagged'
  if (keptCount === claims.length && text !== '') {
    // Even a text with no doubtful claim may imitate a mark.
    return flags ? cutOut(text, [], [], options) : { text, edits: [], orphans: [] }
  }
  if ((keptCount > 0 || flags) && claims.every((claim) => isPlaced(claim, text))) {
    return cutOut(text, claims, kept, options)
  }
  return joinKept(text, claims, kept, options)
}
