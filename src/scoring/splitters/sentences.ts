import type { Split } from '../../claims/claim.ts'
import { splitSentences } from '../../claims/sentences.ts'
import { checkAnswerSize, checkClaimCount } from '../limits.ts'
import type { Resources } from '../resources.ts'
import type { AnswerText, Splitter } from '../scorer.ts'

export function splitWithinLimits(response: string, { limits }: Resources): Split {
  checkAnswerSize(response, limits)
  const split = splitSentences(response)
  checkClaimCount(split.claims.length, limits)
  return split
}

export function createSentenceSplitter(resources: Resources): Splitter {
  return {
    fingerprint: { name: 'sentences', version: 1 },
    split: ({ response }: AnswerText): Split => splitWithinLimits(response, resources),
  }
}
