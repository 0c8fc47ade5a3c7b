import type { Claim, Span } from '../claims/claim.ts'
import type { Evidence } from '../core/evidence.ts'
import type { AnswerText } from '../core/scorer.ts'
import { claimTokens } from './lexical/claim-tokens.ts'
import { type Source, withSource } from './lexical/source.ts'
import { Support } from './lexical/support.ts'

type Sources = Pick<AnswerText, 'prompt' | 'context'>

function trimmed(text: string, [start, end]: Span): Span {
  const passage = text.slice(start, end)
  const lead = /^(?:[\s,.;!?{}\]]|\\[nrt])*/.exec(passage)?.[0].length ?? 0
  return [start + lead, start + passage.trimEnd().length]
}

function evidenceFor(
  { text }: Pick<Claim, 'text'>,
  source: Source,
  sources: Sources,
): Evidence | undefined {
  const tokens = claimTokens(text)
  const { inBestPassage, words } = new Support(tokens, source)
  if (inBestPassage === 0) return undefined
  const { best } = source.locate(tokens)
  const { passageEnds } = source.tokens
  const field = best < source.firstPassages[1] ? 'context' : 'prompt'
  const start = source.firstPassages.includes(best) ? 0 : passageEnds[best - 1]
  return {
    field,
    span: trimmed(sources[field], [start, passageEnds[best]]),
    overlap: inBestPassage / words,
  }
}

/** For each claim, the passage that `grounding` compared it with; none if they share no word. */
export function findEvidence(
  claims: readonly Pick<Claim, 'text'>[],
  sources: Sources,
): (Evidence | undefined)[] {
  return withSource([sources.context, sources.prompt], (source) =>
    claims.map((claim) => evidenceFor(claim, source, sources)),
  )
}
