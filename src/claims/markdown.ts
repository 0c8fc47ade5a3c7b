import type { Claim, RulesVersion, Span, Unchecked } from './claim.ts'
import { LOOSE_LIMITS } from './limits.ts'
import { splitSentences } from './sentences.ts'
import { overlapping, union } from './spans.ts'

const WORD_CHARACTER = /[\p{L}\p{N}]/u

/** The stretches of `span` that lie outside `covered`, trimmed, if they hold a word. */
function outside(text: string, span: Span, covered: readonly Span[]): Span[] {
  const edges = [span[0], ...overlapping(covered, span).flat(), span[1]]
  const stretches: Span[] = []
  for (let index = 0; index < edges.length; index += 2) {
    const stretch = text.slice(edges[index], edges[index + 1])
    if (!WORD_CHARACTER.test(stretch)) continue
    const start = edges[index + 1] - stretch.trimStart().length
    stretches.push([start, start + stretch.trim().length])
  }
  return stretches
}

/** The code and the prose that lie in no claim's span, in order. */
export function uncovered(
  text: string,
  claims: readonly Claim[],
  version?: RulesVersion,
): Unchecked[] {
  const covered = union(claims.flatMap(({ span }) => (span ? [span] : [])))
  const split = splitSentences(text, LOOSE_LIMITS, version)
  const prose = split.claims.map(({ span }) => ({ kind: 'unclaimed', span }))
  return [...split.unchecked, ...prose]
    .flatMap(({ kind, span }) =>
      (span ? outside(text, span, covered) : []).map((stretch) => ({ kind, span: stretch })),
    )
    .sort((first, second) => first.span[0] - second.span[0])
}
