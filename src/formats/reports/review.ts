// What a reviewer is told of each claim that went, in a redline or in a Word comment.

import type { AnnotatedVerdict as Verdict } from '../../catalog.ts'
import type { Span } from '../../claims/claim.ts'
import { overlapping, union } from '../../claims/spans.ts'
import { readThreshold } from '../../core/threshold.ts'
import { wordErrorTypes } from '../../methods/annotators/error-types.ts'

export interface Passage {
  /** Such as "pricing.pdf, page 3". */
  place: string
  text: string
}

export interface ReviewedClaim {
  text: string
  kept: boolean
  /** Why it went. */
  reason: string
  passage?: Passage
}

/** A stretch of text that went. A sentence may have been checked as several claims, some kept. */
export interface Doubt {
  span: Span
  claims: ReviewedClaim[]
}

export interface Review {
  text: string
  /** In order and disjoint. */
  doubts: Doubt[]
  /** What stayed without a check. */
  unchecked: Span[]
}

/** A verdict on the stretch of a text at `span`. Its own spans count from that stretch's start. */
export interface PlacedVerdict {
  span: Span
  verdict: Verdict
}

export type FindPassages = (claims: readonly { text: string }[]) => (Passage | undefined)[]

type ClaimVerdict = Verdict['claims'][number]

/** With enough digits to tell the two apart. */
function wordShortfall(score: number, needed: number): string {
  if (needed === Number.POSITIVE_INFINITY) return `Score ${score.toFixed(2)}, and none is enough.`
  const digits = [2, 3, 4].find((each) => score.toFixed(each) !== needed.toFixed(each))
  if (digits === undefined) return `Score ${score.toFixed(2)}, not above the threshold.`
  return `Score ${score.toFixed(digits)}, needs over ${needed.toFixed(digits)}.`
}

function explain({ score, errorTypes }: ClaimVerdict, verdict: Verdict): string {
  const needed = readThreshold(verdict.threshold ?? 'inf')
  if (score > needed) return verdict.reason ?? 'It went with the text that it belongs to.'
  const types = errorTypes ? ` ${wordErrorTypes(errorTypes)}` : ''
  return wordShortfall(score, needed) + types
}

function findDoubts(text: string, { span: [offset, end], verdict }: PlacedVerdict): Doubt[] {
  if (verdict.claims.length === 0) {
    if (verdict.status !== 'withheld' || offset === end) return []
    const reason = `It could not be checked. ${verdict.reason ?? ''}`.trim()
    return [
      { span: [offset, end], claims: [{ text: text.slice(offset, end), kept: false, reason }] },
    ]
  }
  const placed = verdict.claims.map((claim) => {
    const [from, to] = claim.span ?? [0, end - offset]
    return { ...claim, span: [offset + from, offset + to] as Span }
  })
  const cuts = union(placed.filter(({ kept }) => !kept).map(({ span }) => span))
  const doubts = new Map(cuts.map((span): [Span, Doubt] => [span, { span, claims: [] }]))
  for (const claim of placed) {
    const reviewed = { text: claim.text, kept: claim.kept, reason: explain(claim, verdict) }
    for (const cut of overlapping(cuts, claim.span)) doubts.get(cut)?.claims.push(reviewed)
  }
  return [...doubts.values()]
}

export function reviewText(
  text: string,
  verdicts: readonly PlacedVerdict[],
  findPassages: FindPassages,
): Review {
  const doubts = verdicts.flatMap((placed) => findDoubts(text, placed))
  const removed = doubts.flatMap(({ claims }) => claims.filter(({ kept }) => !kept))
  const passages = removed.length > 0 ? findPassages(removed) : []
  for (const [index, passage] of passages.entries()) removed[index].passage = passage
  const unchecked = verdicts.flatMap(({ span, verdict }): Span[] => {
    if (verdict.status === 'unchecked') return [span]
    const parts = (verdict.unchecked ?? []).flatMap((part) => (part.span ? [part.span] : []))
    return parts.map(([from, to]) => [span[0] + from, span[0] + to])
  })
  return { text, doubts, unchecked: union(unchecked) }
}

export const NO_PASSAGE = 'No passage of the sources comes near it.'

/** A doubt as the lines of a comment. */
export function describeDoubt({ claims }: Doubt): string[] {
  return claims.flatMap(({ text, kept, reason, passage }) => {
    const opening = claims.length > 1 ? `“${text}” ` : ''
    if (kept) return [`${opening}is kept.`]
    const nearest = passage ? `Nearest passage, in ${passage.place}: “${passage.text}”` : NO_PASSAGE
    return [opening + reason, nearest]
  })
}
