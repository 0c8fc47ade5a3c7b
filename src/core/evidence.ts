import * as z from 'zod'
import type { Claim, Edit, Span } from '../claims/claim.ts'
import { moveSpan } from '../claims/edits.ts'
import { spanSchema } from './example.ts'
import type { AnswerSources } from './scorer.ts'

/** The sentence, line or record that shares most with a claim. It may well contradict it. */
export interface Evidence {
  field: keyof AnswerSources
  span: Span
  /** The share of the claim's words that it holds. */
  overlap: number
}

export type FindEvidence = (
  claims: readonly { text: string }[],
  sources: AnswerSources,
) => (Evidence | undefined)[]

export const citationSchema = z.object({
  /** Which of the input's texts holds the passage. */
  field: z.enum(['context', 'prompt']),
  /** Where the passage lies in that text. */
  span: spanSchema,
  /** The share of the claim's words that the passage holds. */
  overlap: z.number(),
  /** The passage, unless it repeats a claim that was removed. */
  quote: z.string().optional(),
  /** Where the claim lies in the text that is shown. */
  shownAt: spanSchema.optional(),
})

/** The evidence for a kept claim, as a verdict gives it. */
export type Citation = z.output<typeof citationSchema>

/** A passage that holds less of a claim is no citation for it. */
const LEAST_OVERLAP = 0.25

function simplify(text: string): string {
  return text
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim()
}

/** Gives each kept claim its passage. One that repeats a removed claim is placed, but not quoted. */
export function addEvidence(
  claims: readonly (Claim & { kept: boolean; evidence?: Citation })[],
  edits: readonly Edit[],
  { prompt = '', context = '' }: Partial<AnswerSources>,
  find: FindEvidence,
): void {
  const sources = { prompt, context }
  const kept = claims.filter((claim) => claim.kept)
  const removed = claims.filter((claim) => !claim.kept).map(({ text }) => simplify(text))
  for (const [index, found] of find(kept, sources).entries()) {
    if (!found || found.overlap < LEAST_OVERLAP) continue
    const claim = kept[index]
    const quote = sources[found.field].slice(...found.span)
    const words = simplify(quote)
    const leaks = removed.some((text) => text !== '' && words.includes(text))
    const shownAt = claim.span && moveSpan(claim.span, edits)
    claim.evidence = { ...found, ...(!leaks && { quote }), ...(shownAt && { shownAt }) }
  }
}
