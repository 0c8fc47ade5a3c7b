import type { RulesVersion, Split } from '../claims/claim.ts'
import { DEFAULT_LIMITS as SPLIT_LIMITS, type SplitLimits } from '../claims/limits.ts'
import { splitSentences } from '../claims/sentences.ts'
import { LimitError } from '../errors.ts'

export interface Limits {
  /** The size of one answer in UTF-8. */
  answerBytes: number
  claims: number
  /** How deep lists and block quotes may nest. */
  depth: number
}

export const DEFAULT_LIMITS: Limits = {
  answerBytes: SPLIT_LIMITS.maxLength,
  claims: SPLIT_LIMITS.maxClaims,
  depth: SPLIT_LIMITS.maxDepth,
}

const MOST_BYTES_PER_UNIT = 3

export function answerTooLong(most: number): LimitError {
  return new LimitError(
    `The answer is longer than the limit of ${most} bytes. ` +
      'Filter it in sections, or raise CLAIMGATE_MAX_ANSWER_BYTES (limits.answerBytes).',
  )
}

export function checkAnswerSize(text: string, limits?: Partial<Limits>): void {
  const most = limits?.answerBytes ?? DEFAULT_LIMITS.answerBytes
  if (text.length * MOST_BYTES_PER_UNIT <= most) return
  if (text.length <= most && new TextEncoder().encode(text).length <= most) return
  throw answerTooLong(most)
}

export function checkClaimCount(count: number, limits?: Partial<Limits>): void {
  const most = limits?.claims ?? DEFAULT_LIMITS.claims
  if (count <= most) return
  throw new LimitError(
    `The answer has ${count} claims, more than the limit of ${most}. ` +
      'Filter it in sections, or raise CLAIMGATE_MAX_CLAIMS (limits.claims).',
  )
}

/** The gate's limits as the scanner counts them. A text has no more UTF-16 units than bytes. */
export function splitLimitsOf(limits: Partial<Limits> = {}): Partial<SplitLimits> {
  return { maxLength: limits.answerBytes, maxClaims: limits.claims, maxDepth: limits.depth }
}

export function splitWithinLimits(
  response: string,
  { limits }: { limits?: Partial<Limits> },
  version?: RulesVersion,
): Split {
  checkAnswerSize(response, limits)
  return splitSentences(response, splitLimitsOf(limits), version)
}
