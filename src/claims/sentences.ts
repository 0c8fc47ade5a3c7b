import type { Claim, Split } from './claim.ts'
import { checkLimit, type SplitLimits, settleLimits } from './limits.ts'

export function splitSentences(text: string, limits?: Partial<SplitLimits>): Split {
  checkLimit(settleLimits(limits), 'maxLength', text.length)
  const claims = [...text.matchAll(/\S.*?(?:[.!?](?=\s)|$)/gm)].map(
    (match): Claim => ({ text: match[0], span: [match.index, match.index + match[0].length] }),
  )
  return { claims, unchecked: [] }
}
