import type { Split } from '../../claims/claim.ts'
import type { SplitLimits } from '../../claims/limits.ts'
import { splitSentences } from '../../claims/sentences.ts'
import { checkAnswerSize, type Limits } from '../../core/limits.ts'
import type { Resources } from '../../core/resources.ts'
import type { AnswerText, Splitter } from '../../core/scorer.ts'

/** The gate's limits as the scanner counts them. A text has no more UTF-16 units than bytes. */
export function splitLimitsOf(limits: Partial<Limits> = {}): Partial<SplitLimits> {
  return { maxLength: limits.answerBytes, maxClaims: limits.claims, maxDepth: limits.depth }
}

export function splitWithinLimits(response: string, { limits }: Resources): Split {
  checkAnswerSize(response, limits)
  return splitSentences(response, splitLimitsOf(limits))
}

export function createSentenceSplitter(resources: Resources): Splitter {
  return {
    fingerprint: { name: 'sentences', version: 1 },
    split: ({ response }: AnswerText): Split => splitWithinLimits(response, resources),
  }
}
