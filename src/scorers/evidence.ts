import type { Claim, Span } from '../claims/claim.ts'
import type { Evidence } from '../core/evidence.ts'
import type { AnswerText } from '../core/scorer.ts'
import { countBits } from './grounding/alignment.ts'
import { stripMarks } from './grounding/copies.ts'
import { readClaim } from './grounding/reader.ts'
import { Search } from './grounding/search.ts'
import { type IndexedText, indexSources } from './grounding/sources.ts'

type Sources = Pick<AnswerText, 'prompt' | 'context'>

const QUESTION = /(?<![^.!?\n。！？؟])[^.!?\n。！？؟]*(?:\?(?![\w=])|[？؟])/g

/** A question is no evidence. Blanks take its place, so that offsets stay true. */
function blankQuestions(text: string): string {
  return text.replace(QUESTION, (question) => '\n'.padStart(question.length))
}

const REWRITES = { context: blankQuestions, prompt: blankQuestions }
const spares: IndexedText[] = []

function trimmed(text: string, [start, end]: Span): Span {
  const passage = text.slice(start, end)
  const lead = /^(?:[\s,.;!?{}\]]|\\[nrt])*/.exec(passage)?.[0].length ?? 0
  return [start + lead, start + passage.trimEnd().length]
}

function findNearest({ text }: Pick<Claim, 'text'>, search: Search): Evidence | undefined {
  let evidence: Evidence | undefined
  let [most, words] = [0, 0]
  for (const { best, weighty } of search.locate(readClaim(stripMarks(text))).alignments) {
    words += countBits(weighty)
    const shared = countBits((best?.terms ?? 0) & weighty)
    if (!best?.segment || shared <= most) continue
    const { indexed, field, offset } = best.segment
    const [start, end] = trimmed(indexed.text, indexed.findSpan(best.passage))
    evidence = { field, span: [offset + start, offset + end], overlap: 0 }
    most = shared
  }
  return evidence && { ...evidence, overlap: most / words }
}

/** For each claim, the passage that shares most with it; none if they share no word. */
export function findEvidence(
  claims: readonly Pick<Claim, 'text'>[],
  sources: Sources,
): (Evidence | undefined)[] {
  const search = new Search(indexSources(sources, REWRITES, spares))
  return claims.map((claim) => findNearest(claim, search))
}
