import { type Claim, overlaps, type Span } from '../claims/claim.ts'
import type { ObservedClaim, Slot } from '../core/answer.ts'
import type { Example, ExampleClaim } from '../core/example.ts'

export function hasLabels({ claims, errors, labelledFor }: Example, slot: Slot): boolean {
  // The short way of labelling asks nothing of an answer whose claims all score low. It still counts.
  if (slot === 'label' && labelledFor !== undefined) return true
  if (slot === 'label' && (errors !== undefined || claims?.length === 0)) return true
  return claims?.some((claim) => claim[slot] !== undefined) ?? false
}

/** False if any source is false; true only if there are sources and all of them are true. */
function consensus(sources: readonly ExampleClaim[], slot: Slot): boolean | undefined {
  if (sources.some((source) => source[slot] === false)) return false
  return sources.length > 0 && sources.every((source) => source[slot]) ? true : undefined
}

function placeIn(response: string, { text, span }: ExampleClaim): Span | undefined {
  if (span) return span
  const start = response.indexOf(text)
  return start < 0 ? undefined : [start, start + text.length]
}

/** For a text split anew: the example's claims that bear on each new one. */
function sourcesOf(claims: readonly Claim[], example: Example, response: string): ExampleClaim[][] {
  const given = (example.claims ?? []).map((claim) => ({
    ...claim,
    span: placeIn(response, example.response ? claim : { text: claim.text }),
  }))
  const texts = new Set(claims.map(({ text }) => text))
  // A claim that cannot be placed might be in any sentence, so its doubt falls on them all.
  const adrift = given.filter(({ span, text }) => !span && !texts.has(text))
  const doubts = adrift.map(({ text, label, judge }) => ({
    text,
    label: label || undefined,
    judge: judge || undefined,
  }))
  return claims.map(({ text, span }) => {
    const overlapping = given.filter((other) => span && other.span && overlaps(span, other.span))
    const same = given.filter((other) => other.text === text)
    const sameHere = same.filter((other) => overlapping.includes(other))
    const isAtomic = !span || response.slice(...span) !== text
    if (isAtomic && same.length > 0) return sameHere.length > 0 ? sameHere : same
    return overlapping.length > 0 ? [...overlapping, ...doubts] : []
  })
}

function labelOf(
  { span }: Claim,
  sources: ExampleClaim[],
  { errors }: Example,
): boolean | undefined {
  const label = consensus(sources, 'label')
  if (!errors || (!span && errors.length > 0)) return label
  return label !== false && !errors.some((error) => span && overlaps(span, error))
}

/** An error with no type weighs most, so the types of another beside it must not speak for it. */
function errorTypesOf(
  { span }: Claim,
  sources: ExampleClaim[],
  { errors = [] }: Example,
): string[] {
  const doubtful = sources.filter(({ label }) => label !== true)
  const isTyped = (error: Span): boolean =>
    doubtful.some((source) => !source.span || overlaps(source.span, error))
  const hasUntyped =
    doubtful.some(({ errorTypes }) => !errorTypes?.length) ||
    errors.some((error) => span && overlaps(span, error) && !isTyped(error))
  return hasUntyped ? [] : doubtful.flatMap(({ errorTypes }) => errorTypes ?? [])
}

/** Gives the claims that a splitter found the labels of the example that they came from. */
export function carryLabels(
  claims: readonly Claim[],
  example: Example,
  { response, ownClaims }: { response: string; ownClaims?: boolean },
): ObservedClaim[] {
  const sources = ownClaims
    ? (example.claims ?? []).map((claim) => [claim])
    : sourcesOf(claims, example, response)
  return claims.map((claim, index) => ({
    text: claim.text,
    span: claim.span,
    label: labelOf(claim, sources[index], example),
    judge: consensus(sources[index], 'judge'),
    errorTypes: errorTypesOf(claim, sources[index], example),
  }))
}
