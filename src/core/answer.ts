import type { Claim } from '../claims/claim.ts'
import { findLastStand, type Role, tieScores } from '../claims/reading/ties.ts'
import { drawFrom, hashText } from '../stats/random.ts'
import type { Circumstances, Example, ExampleClaim } from './example.ts'
import type { BaseOptions } from './options.ts'
import type { Signals } from './scorer.ts'

/** One thing that was labelled by itself. */
export type Fact = Pick<ExampleClaim, Slot>

export interface ObservedClaim extends Claim {
  /** In a fit, every claim of a labelled answer has one. Traffic has none. */
  label?: boolean
  /** Set when nobody gave `label`, and it follows from the `unlabelled` option. */
  assumed?: boolean
  judge?: boolean
  /** In a fit, set when it asserts nothing, so that it needs no label to count as true. */
  isPlain?: boolean
  errorTypes?: string[]
  /** Present when its labels were given to several parts of it. */
  facts?: Fact[]
  /** How many of those `facts` count as false. */
  falseFacts?: number
  /** For a judge's rewrite: whether it has a label of its own, or only its sentence's. */
  rewrite?: 'labelled' | 'inherited'
}

/** An answer once it is split and scored, in a fit and in traffic alike. */
export interface Observed extends Circumstances, Pick<Example, 'id' | 'model' | 'labelledBy'> {
  prompt: string
  context: string
  response: string
  claims: ObservedClaim[]
  /** By scorer name. A scorer that failed, or had nothing to go on, is absent. */
  signals: Record<string, Signals>
  hash: number
  /** One for each claim, if the score follows the reading rules. */
  roles?: readonly Role[]
  /** In a fit, answers that share a prompt, a context or a conversation share this number. */
  cluster?: number
  /** What the request is about, if the calibration asks for that and the judge gave it. */
  embedding?: number[]
}

/** An answer with the one score for each claim that the threshold is compared with. */
export interface Rated extends Observed {
  scores: number[]
  /** The first claim's score before it was tied to later ones. Absent if there are no ties. */
  untiedFirst?: number
  /** Uniform on (0, 1), and the same whenever this answer meets this seed. */
  draw: number
}

const JITTER = 1e-6
const SMALLEST_SCALE = 1e-3
const END = 128

/** Its two ends and its length tell a source from others, at a cost that does not grow. */
function hashEnds(text: string, seed: number): number {
  if (text.length <= 2 * END) return hashText(text, seed)
  return hashText(text.slice(-END), hashText(text.slice(0, END), seed + text.length))
}

/** Uses only what a stream knows at its first claim, so that streaming changes no verdict. */
export function hashAnswer(prompt: string, context: string, claims: readonly Claim[]): number {
  return hashText(claims[0]?.text ?? '', hashEnds(context, hashEnds(prompt, 0)))
}

/**
 * Breaks ties, which would otherwise lose a whole block of equal scores to the threshold. `scores`
 * are those of the claims from index `from` on.
 */
export function jitter(scores: readonly number[], hash: number, seed: number, from = 0): number[] {
  const key = hashText('jitter', hash ^ seed)
  return scores.map((score, index) => {
    const scale = JITTER * Math.max(Math.abs(score), SMALLEST_SCALE)
    return score + scale * (drawFrom(key, from + index) - 0.5)
  })
}

export function rate(answer: Observed, scores: readonly number[], seed: number): Rated {
  const draw = drawFrom(hashText('draw', answer.hash ^ seed))
  const own = jitter(scores, answer.hash, seed)
  const untiedFirst = answer.roles && own[0]
  // After the jitter, so that no threshold can fall between two claims that need each other.
  if (answer.roles) tieScores(own, answer.roles)
  // Several times faster than a spread that adds fields.
  return Object.assign({}, answer, { scores: own, untiedFirst, draw })
}

/** The one score that a stream knows when it settles its threshold. No later claim changes it. */
export function readFirstScore({ scores, untiedFirst }: Rated): number {
  return untiedFirst ?? scores[0] ?? 0
}

/** A claim is kept when its score is strictly above the threshold: ≥ would break the guarantee. */
export function keeps(score: number, threshold: number): boolean {
  return score > threshold
}

type Scored = Pick<Rated, 'scores' | 'roles'>

/** Which claims a threshold keeps. Titles do not outlast all that they stood over. */
export function listKept({ scores, roles }: Scored, threshold: number): boolean[] {
  const isLeftOver = roles !== undefined && !keeps(findLastStand(scores, roles), threshold)
  return scores.map((score) => !isLeftOver && keeps(score, threshold))
}

/** The share of an answer's claims that a threshold keeps. An answer with no claims loses none. */
export function retention(answer: Scored, threshold: number): number {
  if (answer.scores.length === 0) return 1
  return listKept(answer, threshold).filter(Boolean).length / answer.scores.length
}

export function hasScorers({ signals }: Observed, scorers: readonly string[]): boolean {
  return scorers.every((name) => Object.hasOwn(signals, name))
}

export type Slot = 'label' | 'judge'

/** Fills every claim's `label` from a slot. What is missing there follows the `unlabelled` option. */
export function settleLabels(
  claims: readonly ObservedClaim[],
  slot: Slot,
  unlabelled: BaseOptions['unlabelled'],
): ObservedClaim[] {
  return claims.map((claim) => ({
    text: claim.text,
    span: claim.span,
    label: claim[slot] ?? (claim.isPlain || unlabelled === 'ignore'),
    assumed: claim[slot] === undefined && !claim.isPlain,
    isPlain: claim.isPlain,
    judge: claim.judge,
    errorTypes: claim.errorTypes,
    facts: claim.facts,
    falseFacts: claim.facts?.filter((fact) => !(fact[slot] ?? unlabelled === 'ignore')).length,
  }))
}

/** The claims as the judge alone labelled them. Only people give error types. */
export function judgedOnly(
  claims: readonly ObservedClaim[],
  unlabelled: BaseOptions['unlabelled'],
): ObservedClaim[] {
  const untyped = claims.map((claim) => ({ ...claim, errorTypes: [] }))
  return settleLabels(untyped, 'judge', unlabelled)
}
