// Carries an example's labels to the claims that a splitter found. No doubt is ever lost on the way:
// a claim is true only if labels say so of all of it.
import { type Claim, overlaps, type Span } from '../claims/claim.ts'
import { union } from '../claims/spans.ts'
import type { Fact, ObservedClaim, Slot } from '../core/answer.ts'
import { groupBy } from '../core/clusters.ts'
import type { Example, ExampleClaim } from '../core/example.ts'

export function hasLabels({ claims, errors, labelledFor }: Example, slot: Slot): boolean {
  // The short way of labelling asks nothing of an answer whose claims all score low. It still counts.
  if (slot === 'label' && labelledFor !== undefined) return true
  if (slot === 'label' && (errors !== undefined || claims?.length === 0)) return true
  return claims?.some((claim) => claim[slot] !== undefined) ?? false
}

/** False if any source is false; true only if there are sources and all of them are true. */
function consensus(sources: readonly Fact[], slot: Slot): boolean | undefined {
  if (sources.some((source) => source[slot] === false)) return false
  return sources.length > 0 && sources.every((source) => source[slot]) ? true : undefined
}

const isDoubted = ({ label, judge }: Fact): boolean => label === false || judge === false

/** The claim at each of its places. A false one is wherever its text stands. */
function placeIn(response: string, claim: ExampleClaim): ExampleClaim[] {
  const { text, span } = claim
  if (text === '' || (span && span[0] < span[1])) return [claim]
  const placed: ExampleClaim[] = []
  for (let at = response.indexOf(text); at >= 0; at = response.indexOf(text, at + text.length)) {
    placed.push({ ...claim, span: [at, at + text.length] })
    if (!isDoubted(claim)) break
  }
  return placed.length > 0 ? placed : [{ ...claim, span: undefined }]
}

function placeClaims(example: Example, response: string): ExampleClaim[] {
  return (example.claims ?? []).flatMap((claim) =>
    placeIn(response, example.response ? claim : { ...claim, span: undefined }),
  )
}

/** Words that may stand between two labelled parts of a sentence, and say nothing themselves. */
const JOINERS = new Set(
  'and but also while whereas und aber sowie et mais y e pero ma mas en maar и но 和 而且 但 但是'.split(
    ' ',
  ),
)
const CITATION = /\[\^?\d+(?:[,–-] ?\d+)*\]|\]\([^\s)]*\)/g
const WORD = /[\p{L}\p{N}]+/gu

/** Whether `span` has words that none of `claims` covers. */
function hasGap(response: string, [start, end]: Span, claims: readonly ExampleClaim[]): boolean {
  const gaps: string[] = []
  let from = start
  for (const covered of union(claims.flatMap(({ span }) => (span ? [span] : [])))) {
    gaps.push(response.slice(from, Math.max(from, covered[0])))
    from = covered[1]
  }
  gaps.push(response.slice(from, Math.max(from, end)))
  const words = gaps.join(' ').replace(CITATION, ' ').toLowerCase().match(WORD) ?? []
  return words.some((word) => !JOINERS.has(word))
}

/** Whether the review says nothing of some of the answer. */
export function isPartlyLabelled(example: Example, slot: Slot): boolean {
  const { response, claims = [] } = example
  if (claims.some((claim) => claim[slot] === undefined)) return true
  if (!response) return false
  const placed = placeClaims(example, response)
  return placed.every(({ span }) => span) && hasGap(response, [0, response.length], placed)
}

/** The example's claims that bear on one that a splitter found. */
interface Bearing {
  sources: ExampleClaim[]
  /** Whether one of them has the same text. */
  isMatched?: boolean
}

/** Stands for the words of a sentence that no claim of the example covers. */
const UNREVIEWED: ExampleClaim = { text: '' }

/** For a text split anew. */
function findBearings(claims: readonly Claim[], example: Example, response: string): Bearing[] {
  const given = placeClaims(example, response)
  const texts = new Set(claims.map(({ text }) => text))
  const byText = groupBy(given, ({ text }) => text)
  // A claim that cannot be placed might be in any sentence, so its doubt falls on them all.
  const adrift = given.filter(({ span, text }) => !span && !texts.has(text))
  const lyingIn = (span?: Span): ExampleClaim[] =>
    given.filter((other) => span && other.span && overlaps(span, other.span))

  const bearings = claims.map(({ text, span }): Bearing => {
    const overlapping = lyingIn(span)
    const same = byText.get(text)
    if (same && (!span || response.slice(...span) !== text)) {
      const here = same.filter((other) => overlapping.includes(other))
      return { sources: here.length > 0 ? here : same, isMatched: true }
    }
    const isWhole = span && overlapping.length > 0 && !hasGap(response, span, overlapping)
    return { sources: [...overlapping, ...adrift, ...(isWhole ? [] : [UNREVIEWED])] }
  })

  // A sentence is shown whole when all its rewrites are kept, so one must answer for each error in it.
  for (const members of groupBy([...claims.keys()], (at) => `${claims[at].span}`).values()) {
    const own = members.map((at) => bearings[at])
    if (!own.every(({ isMatched, sources }) => isMatched && !sources.some(isDoubted))) continue
    const lost = [...lyingIn(claims[members[0]].span), ...adrift].filter(isDoubted)
    for (const bearing of own) bearing.sources = [...bearing.sources, ...lost]
  }
  return bearings
}

/** Whether the example has a false claim that is nowhere in its text, and none of these claims. */
export function hasLostError(example: Example, response: string, found: readonly Claim[]): boolean {
  return placeClaims(example, response).some(
    (claim) => !claim.span && isDoubted(claim) && !found.some(({ text }) => text === claim.text),
  )
}

/** Each thing in a claim that was labelled by itself. Marks that overlap are one error. */
function listFacts({ span }: Claim, sources: readonly ExampleClaim[], { errors }: Example): Fact[] {
  if (!errors) return sources.map(({ label, judge }) => ({ label, judge }))
  // With no place in the text, a claim might be any of the errors.
  if (!span && errors.length > 0)
    return sources.map(({ label = false, judge }) => ({ label, judge }))
  const here = errors.filter((error) => span && overlaps(span, error))
  const marks = union(here)
  const falseOnes = sources.filter(({ label }) => label === false)
  const apart = marks.filter((mark) => !falseOnes.some(({ span }) => span && overlaps(span, mark)))
  const further = Math.max(
    apart.length,
    Math.max(marks.length, Math.min(1, here.length)) - falseOnes.length,
  )
  return [
    ...sources.map(({ label = true, judge }) => ({ label, judge })),
    // A mark is a person's, so it adds nothing to what the judge found.
    ...Array.from({ length: further }, () => ({ label: false, judge: true })),
  ]
}

/** An error with no type weighs most, so the types of another beside it must not speak for it. */
function errorTypesOf(
  { span }: Claim,
  sources: ExampleClaim[],
  { errors = [] }: Example,
): string[] {
  // Whoever typed an error has read its sentence, so the words around it add no untyped one.
  const doubtful = sources.filter((source) => source.label !== true && source !== UNREVIEWED)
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
  { response, ownClaims, rewrites }: { response: string; ownClaims?: boolean; rewrites?: boolean },
): ObservedClaim[] {
  const bearings: Bearing[] = ownClaims
    ? (example.claims ?? []).map((claim) => ({ sources: [claim] }))
    : findBearings(claims, example, response)
  return claims.map((claim, index) => {
    const { text, span } = claim
    const { sources, isMatched } = bearings[index]
    const facts = listFacts(claim, sources, example)
    const isRewrite = rewrites && (!span || response.slice(...span) !== text)
    return {
      text,
      span,
      label: consensus(facts, 'label'),
      judge: consensus(sources, 'judge'),
      errorTypes: errorTypesOf(claim, sources, example),
      ...(facts.length > 1 && { facts }),
      ...(isRewrite && { rewrite: isMatched ? 'labelled' : 'inherited' }),
    }
  })
}

/** With more rewrites than this share unlabelled, counting them as false would remove too much. */
const MOST_INHERITED = 0.05

/** Whether the labels are on the rewrites themselves, so that one may be shown in a sentence's place. */
export function areRewritesLabelled(answers: readonly { claims: ObservedClaim[] }[]): boolean {
  const rewrites = answers.flatMap(({ claims }) => claims.flatMap(({ rewrite }) => rewrite ?? []))
  const inherited = rewrites.filter((rewrite) => rewrite === 'inherited')
  return inherited.length <= MOST_INHERITED * rewrites.length
}

/** A true sentence can be rewritten wrongly, so a rewrite that may be shown inherits only doubt. */
export function doubtRewrites(claims: readonly ObservedClaim[]): ObservedClaim[] {
  return claims.map((claim) =>
    claim.rewrite === 'inherited'
      ? { ...claim, label: claim.label && undefined, judge: claim.judge && undefined }
      : claim,
  )
}
