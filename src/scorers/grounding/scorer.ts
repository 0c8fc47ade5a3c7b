import type { Claim } from '../../claims/claim.ts'
import type { AnswerSources, Definition, Direction, Scorer, Signals } from '../../core/scorer.ts'
import { unescaped } from '../lexical/characters.ts'
import { Support } from '../lexical/support.ts'
import type { Tokens } from '../lexical/tokens.ts'
import type { Sentence } from './alignment.ts'
import { mayBeClose } from './conflicts/fit.ts'
import { findOverreach } from './conflicts/overreach.ts'
import { findReplacement } from './conflicts/replacement.ts'
import { findReversal } from './conflicts/reversal.ts'
import { findSwap } from './conflicts/swap.ts'
import { isCopyAt, stripCitations, stripMarks } from './copies.ts'
import { stripOpenQuestions, stripQuestions } from './questions.ts'
import { readClaim } from './reader.ts'
import { Search } from './search.ts'
import { type IndexedText, indexSources, type Rewrite } from './sources.ts'
import { spellOutTables } from './tables.ts'
import { damped, signalsOf } from './version-1.ts'
import { Wording } from './wording.ts'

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
  reworded: 'unknown',
  apart: 'doubts',
  disordered: 'doubts',
  weakestClause: 'supports',
  flourishes: 'doubts',
  overstated: 'doubts',
  negated: 'unknown',
} satisfies Record<string, Direction>

/** From this strength on, a contradiction leaves a tenth of the score. */
const DECISIVE = 0.5
/** Only a copy scores 1. */
const HIGHEST_PARAPHRASE = 0.99

function isCopy(text: string, tokens: Tokens, search: Search): boolean {
  if (search.alignments.length === 0) return false
  const [{ claim, sentences }] = search.alignments
  const isCopyOf = ({ segment, passage }: Pick<Sentence, 'segment' | 'passage'>): boolean =>
    segment !== undefined &&
    isCopyAt(text, segment.indexed.text, ...segment.indexed.findSpan(passage))
  const full = sentences.filter(({ terms }) => terms === claim.terms)
  if (full.some(isCopyOf)) return true
  // The search returns only the first few of the passages that hold every term.
  const repeat = (full.length > 1 || !search.isThorough) && search.findRepeat(tokens)
  return repeat ? isCopyOf(repeat) : false
}

/** From 0 to 1. It reaches `DECISIVE` when a passage says four fifths of the claim, and opposes the rest. */
function measureContradiction({ alignments, isThorough }: Search): number {
  let strongest = 0
  for (const alignment of isThorough ? alignments : []) {
    if (!mayBeClose(alignment)) continue
    strongest = Math.max(
      strongest,
      findReversal(alignment),
      findReplacement(alignment),
      findSwap(alignment),
      findOverreach(alignment),
    )
  }
  return strongest ** 3
}

function compare(claim: Claim, search: Search): number[] {
  const text = stripMarks(claim.text)
  const tokens = readClaim(text)
  const row = signalsOf(new Support(tokens, search), search.structure, search.size)
  const copy = isCopy(text, tokens, search)
  const contradiction = copy ? 0 : measureContradiction(search)
  const wording = new Wording(search.alignments)
  const [reworded, disordered, flourishes] = [
    damped(search.reworded),
    damped(wording.disordered),
    damped(wording.flourishes),
  ]
  const doubt =
    0.3 * (1 - wording.weakestClause) +
    0.15 * (flourishes + wording.overstated) +
    0.08 * (reworded + disordered)
  const factor = contradiction >= DECISIVE ? 0.1 : HIGHEST_PARAPHRASE
  row[0] = copy ? 1 : factor * row[0] * Math.exp(-doubt)
  row.push(
    Number(copy),
    contradiction,
    reworded,
    damped(wording.apart),
    disordered,
    wording.weakestClause,
    flourishes,
    wording.overstated,
    wording.negated,
  )
  return row
}

const REWRITES: Record<keyof AnswerSources, Rewrite> = {
  context: (raw) => spellOutTables(stripCitations(stripOpenQuestions(unescaped(raw)))),
  prompt: (raw) => spellOutTables(stripCitations(stripQuestions(unescaped(raw)))),
}

function scoreClaims(claims: readonly Claim[], search: Search): Signals {
  return claims.map((claim) => compare(claim, search))
}

/** Reused by every answer that is scored at once. A stream waits, and so needs its own. */
const spares: IndexedText[] = []

/** Scores each claim by how well the sources support its wording, and whether they contradict it. */
export function createGrounding(): Scorer {
  return {
    fingerprint: { name: 'grounding', version: 2 },
    signals: Object.keys(DIRECTIONS),
    directions: DIRECTIONS,
    fallible: false,
    score: (claims, answer) =>
      scoreClaims(claims, new Search(indexSources(answer, REWRITES, spares))),
    open(answer) {
      const search = new Search(indexSources(answer, REWRITES, []))
      return (claims) => scoreClaims(claims, search)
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
