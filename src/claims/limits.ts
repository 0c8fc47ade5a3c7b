import { LimitError } from '../errors.ts'

export interface SplitLimits {
  /** In UTF-16 units. */
  maxLength: number
  maxClaims: number
  /** How deep lists and block quotes may nest. */
  maxDepth: number
}

export const DEFAULT_LIMITS: SplitLimits = { maxLength: 2 ** 20, maxClaims: 5000, maxDepth: 64 }

const EXCESS: Record<keyof SplitLimits, (limit: number) => string> = {
  maxLength: (limit) => `is longer than ${limit} characters`,
  maxClaims: (limit) => `has more than ${limit} claims`,
  maxDepth: (limit) => `nests lists or quotes more than ${limit} deep`,
}

export function settleLimits(limits: Partial<SplitLimits> = {}): SplitLimits {
  return {
    maxLength: limits.maxLength ?? DEFAULT_LIMITS.maxLength,
    maxClaims: limits.maxClaims ?? DEFAULT_LIMITS.maxClaims,
    maxDepth: limits.maxDepth ?? DEFAULT_LIMITS.maxDepth,
  }
}

export function checkLimit(limits: SplitLimits, name: keyof SplitLimits, value: number): void {
  if (value <= limits[name]) return
  const excess = EXCESS[name](limits[name])
  throw new LimitError(`The answer ${excess}. Ask for a shorter one, or raise the limit ${name}.`)
}

/** For text whose claims are already made. Depth stays bounded, since time grows with it. */
export const LOOSE_LIMITS: SplitLimits = {
  maxLength: Number.POSITIVE_INFINITY,
  maxClaims: Number.POSITIVE_INFINITY,
  maxDepth: 1024,
}
