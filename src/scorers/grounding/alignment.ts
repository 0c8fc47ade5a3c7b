import type { Source } from '../lexical/source.ts'
import { COMPOUND, DENIED, FRAME, LIGHT, type Tokens } from '../lexical/tokens.ts'
import { NEGATED, OPENS_CLAUSE, REFERS_BACK } from './marks.ts'
import { MOST_USES } from './sources.ts'

// A set of the claim's terms is a number, with one bit for each.
const MOST_TERMS = 30
const MOST_PASSAGES = 4
/** If all of a claim's terms are common, they are followed this far. */
const MOST_COMMON_USES = 4096

export function countBits(set: number): number {
  const pairs = set - ((set >>> 1) & 0x55555555)
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333)
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24
}

/** A token of the claim, or of a passage that it is compared with. */
export interface Word {
  term: number
  flags: number
  /** Its term's bit; 0 if the claim lacks it. */
  bit: number
  clause: Clause
  /** Its index in its sentence's `words`. */
  place: number
}

export interface Clause {
  sentence: Sentence
  terms: number
  denies: boolean
}

export interface Sentence {
  /** Its number among the passages of its text. */
  passage: number
  words: Word[]
  terms: number
  /** With those of the sentence before, if it opens with a pronoun. */
  reach: number
}

/** One sentence of a claim, beside the source's sentences that share most with it. */
export interface Alignment {
  claim: Sentence
  /** The claim's terms that carry weight, and those of its terms that the source holds anywhere. */
  weighty: number
  known: number
  /** The one that shares most comes first. */
  sentences: Sentence[]
}

function findBit(terms: readonly number[], term: number): number {
  for (let index = 0; index < terms.length; index++) if (terms[index] === term) return 1 << index
  return 0
}

function readSentence(tokens: Tokens, passage: number, terms: readonly number[]): Sentence {
  const sentence: Sentence = { passage, words: [], terms: 0, reach: 0 }
  let clause: Clause = { sentence, terms: 0, denies: false }
  for (let at = tokens.firstTokens[passage]; at < tokens.firstTokens[passage + 1]; at++) {
    const flags = tokens.flags[at]
    const term = tokens.terms[at]
    if (flags & OPENS_CLAUSE) clause = { sentence, terms: 0, denies: false }
    if (flags & (NEGATED | DENIED)) clause.denies = true
    if (flags & FRAME) continue
    const bit = findBit(terms, term)
    clause.terms |= bit
    sentence.terms |= bit
    if (!(flags & COMPOUND))
      sentence.words.push({ term, flags, bit, clause, place: sentence.words.length })
  }
  sentence.reach = sentence.terms
  return sentence
}

/** For each passage, the claim's terms that it holds. All 0 between searches. */
let held = new Int32Array(256)

/** The passages that hold most of the terms, and beside them the best passage for each other term. */
function findPassages(source: Source, firstUses: readonly number[], weighty: number): number[] {
  const { nextUse, passageOf } = source
  if (held.length < source.tokens.passageCount) held = new Int32Array(source.tokens.passageCount)
  const touched: number[] = []
  const follow = (most: number): boolean => {
    let hasRareTerm = false
    for (let index = 0; index < firstUses.length; index++) {
      let use = firstUses[index]
      if (use === 0) continue
      for (let left = most; use !== 0 && left > 0; left--, use = nextUse[use - 1]) {
        const passage = passageOf[use - 1]
        if (held[passage] === 0) touched.push(passage)
        held[passage] |= 1 << index
      }
      hasRareTerm ||= use === 0
    }
    return hasRareTerm
  }
  if (!follow(MOST_USES)) follow(MOST_COMMON_USES)

  const chosen: number[] = []
  let covered = 0
  for (let round = 0; round < 2 * MOST_PASSAGES; round++) {
    const wanted = round < MOST_PASSAGES ? -1 : weighty & ~covered
    let best = -1
    let most = 0
    for (const passage of touched) {
      const terms = held[passage]
      const worth = terms & wanted ? countBits(terms) + 2 * countBits(terms & weighty) : 0
      if (worth > most) {
        most = worth
        best = passage
      }
    }
    if (best < 0) break
    chosen.push(best)
    covered |= held[best]
    held[best] = 0
  }
  for (const passage of touched) held[passage] = 0
  return chosen
}

export function align(tokens: Tokens, passage: number, source: Source): Alignment {
  const terms: number[] = []
  const firstUses: number[] = []
  let weighty = 0
  let known = 0
  for (let at = tokens.firstTokens[passage]; at < tokens.firstTokens[passage + 1]; at++) {
    const term = tokens.terms[at]
    if (
      tokens.flags[at] & (FRAME | COMPOUND) ||
      terms.length === MOST_TERMS ||
      terms.includes(term)
    )
      continue
    const firstUse = source.firstUse[source.slotOf(term)]
    if (!(tokens.flags[at] & LIGHT)) weighty |= 1 << terms.length
    if (firstUse !== 0) known |= 1 << terms.length
    terms.push(term)
    firstUses.push(firstUse)
  }
  const sentences = findPassages(source, firstUses, weighty).map((found) => {
    const sentence = readSentence(source.tokens, found, terms)
    if (found > 0 && source.tokens.flags[source.tokens.firstTokens[found]] & REFERS_BACK) {
      sentence.reach |= readSentence(source.tokens, found - 1, terms).terms
    }
    return sentence
  })
  return { claim: readSentence(tokens, passage, terms), weighty, known, sentences }
}
