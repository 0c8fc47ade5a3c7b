import { LimitError } from '../errors.ts'

export interface SplitLimits {
  /** In UTF-16 units. */
  maxLength: number
  maxClaims: number
  /** How deep lists and block quotes may nest. */
  maxDepth: number
}

export const DEFAULT_LIMITS: SplitLimits = { maxLength: 2 ** 20, maxClaims: 5000, maxDepth: 64 }

const REFUSALS: Record<keyof SplitLimits, (limit: number) => string> = {
  maxLength: (limit) =>
    `The answer is longer than the limit of ${limit} characters. ` +
    'Filter it in sections, or raise CLAIMGATE_MAX_ANSWER_BYTES (limits.answerBytes).',
  maxClaims: (limit) =>
    `The answer has more than the limit of ${limit} claims. ` +
    'Filter it in sections, or raise CLAIMGATE_MAX_CLAIMS (limits.claims).',
  maxDepth: (limit) =>
    `The answer nests lists or quotes deeper than the limit of ${limit}. ` +
    'Ask for a flatter one, or raise CLAIMGATE_MAX_DEPTH (limits.depth).',
}

export function settleLimits(limits: Partial<SplitLimits> = {}): SplitLimits {
  return {
    maxLength: limits.maxLength ?? DEFAULT_LIMITS.maxLength,
    maxClaims: limits.maxClaims ?? DEFAULT_LIMITS.maxClaims,
    maxDepth: limits.maxDepth ?? DEFAULT_LIMITS.maxDepth,
  }
}

export function checkLimit(limits: SplitLimits, name: keyof SplitLimits, value: number): void {
  if (value > limits[name]) throw new LimitError(REFUSALS[name](limits[name]))
}

/** For text whose claims are already made. Depth stays bounded, since time grows with it. */
export const LOOSE_LIMITS: SplitLimits = {
  maxLength: Number.POSITIVE_INFINITY,
  maxClaims: Number.POSITIVE_INFINITY,
  maxDepth: 1024,
}
