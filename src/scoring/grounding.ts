import type { Claim } from '../claims/claim.ts'
import type { AnswerText, Scorer, Signals } from './scorer.ts'

function wordsOf(text: string): string[] {
  return (text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []).map((word) => word.slice(0, 5))
}

/** The share of a text's words that occur in `source`. */
export function wordSupport(source: string): (text: string) => number {
  const known = new Set(wordsOf(source))
  return (text) => {
    const words = wordsOf(text)
    return (words.filter((word) => known.has(word)).length + 1) / (words.length + 1)
  }
}

function open({
  prompt,
  context,
}: Pick<AnswerText, 'prompt' | 'context'>): (claims: readonly Claim[]) => Signals {
  const support = wordSupport(`${prompt}\n${context}`)
  return (claims) => claims.map(({ text }) => [support(text)])
}

/** Scores each claim by how well the prompt and the context support its wording. */
export function createGrounding(): Scorer {
  return {
    fingerprint: { name: 'grounding', version: 1 },
    signals: ['grounding'],
    fallible: false,
    score: (claims, answer) => open(answer)(claims),
    open,
  }
}
