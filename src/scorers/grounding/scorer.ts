import type { Claim } from '../../claims/claim.ts'
import type { Definition, Direction, Scorer, Signals } from '../../core/scorer.ts'
import { Support } from '../lexical/support.ts'
import { MOST_TOKENS_KEPT, type Tokens } from '../lexical/tokens.ts'
import { type Alignment, align } from './alignment.ts'
import { findReplacement, findReversal, findSwap } from './conflicts.ts'
import { isCopyAt, stripMarks } from './copies.ts'
import { Reader } from './reader.ts'
import { IndexedText, indexSources } from './sources.ts'
import { signalsOf } from './version-1.ts'

/** In the order of a row. It begins with the signals of version 1. */
const DIRECTIONS = {
  grounding: 'supports',
  words: 'supports',
  phrases: 'supports',
  passage: 'supports',
  missing: 'doubts',
  scattered: 'doubts',
  missingInRuns: 'doubts',
  missingInLists: 'doubts',
  endsMissing: 'doubts',
  numbers: 'unknown',
  numbersMissing: 'doubts',
  numbersMoved: 'doubts',
  times: 'unknown',
  hours: 'supports',
  names: 'unknown',
  namesMissing: 'doubts',
  denial: 'doubts',
  fields: 'unknown',
  fieldsOpposed: 'doubts',
  fieldsUnknown: 'doubts',
  fieldsUnbacked: 'doubts',
  framing: 'unknown',
  sourceStructure: 'unknown',
  sourceSize: 'unknown',
  copy: 'confirms',
  contradiction: 'contradicts',
  reversed: 'doubts',
  moved: 'doubts',
  replaced: 'doubts',
  swapped: 'doubts',
} satisfies Record<string, Direction>

function isCopy(text: string, { claim, sentences }: Alignment, indexed: IndexedText): boolean {
  const { passageEnds } = indexed.source.tokens
  return sentences.some(
    ({ passage, terms }) =>
      terms === claim.terms &&
      isCopyAt(
        text,
        indexed.text,
        passage > 0 ? passageEnds[passage - 1] : 0,
        passageEnds[passage],
      ),
  )
}

function compare(text: string, tokens: Tokens, indexed: IndexedText): number[] {
  const { source } = indexed
  const row = signalsOf(new Support(tokens, source), source)
  let copy = false
  let [reversed, moved, replaced, swapped] = [0, 0, 0, 0]
  for (let passage = 0; passage < tokens.passageCount; passage++) {
    const alignment = align(tokens, passage, source)
    copy = passage === 0 && isCopy(text, alignment, indexed)
    if (copy) break
    reversed = Math.max(reversed, findReversal(alignment))
    const replacement = findReplacement(alignment)
    moved = Math.max(moved, replacement.moved)
    replaced = Math.max(replaced, replacement.replaced)
    swapped = Math.max(swapped, findSwap(alignment))
  }
  const contradiction = Math.max(reversed, moved, replaced, swapped) ** 3
  row[0] = copy ? 1 : 0.99 * row[0] * (1 - 0.9 * contradiction ** 2)
  row.push(Number(copy), contradiction, reversed ** 3, moved ** 3, replaced ** 3, swapped ** 3)
  return row
}

let reader = new Reader()

/** A claim gets the signals of the source that supports it best. */
function scoreClaims(claims: readonly Claim[], sources: readonly IndexedText[]): Signals {
  return claims.map((claim) => {
    const text = stripMarks(claim.text)
    if (reader.tokens.count > MOST_TOKENS_KEPT) reader = new Reader()
    reader.tokens.clear()
    reader.read(text)
    return sources
      .map((source) => compare(text, reader.tokens, source))
      .reduce((best, row) => (row[0] > best[0] ? row : best))
  })
}

/** Reused by every answer that is scored at once. A stream waits, and so needs its own. */
const spare = new IndexedText()

/** Scores each claim by how well the sources support its wording, and whether they contradict it. */
export function createGrounding(): Scorer {
  return {
    fingerprint: { name: 'grounding', version: 2 },
    signals: Object.keys(DIRECTIONS),
    directions: DIRECTIONS,
    fallible: false,
    score: (claims, answer) => scoreClaims(claims, indexSources(answer, spare)),
    open(answer) {
      const sources = indexSources(answer, new IndexedText())
      return (claims) => scoreClaims(claims, sources)
    },
  }
}

export const grounding: Definition<Scorer, 'grounding'> = {
  name: 'grounding',
  version: 2,
  uses: { sources: true },
  cost: 'cpu',
  create: createGrounding,
}
