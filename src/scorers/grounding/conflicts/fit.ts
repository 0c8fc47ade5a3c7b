import { FIELDS, LIGHT } from '../../lexical/tokens.ts'
import { type Alignment, type Clause, countBits, type Sentence, type Word } from '../alignment.ts'
import * as Mark from '../marks.ts'

// Each check in this folder gives from 0 to 1: how fully the conflicting passage says the rest of the claim.

/** What a term counts for if it is in another clause: of the source's sentence, or of the claim. */
const ELSEWHERE_IN_SOURCE = 0.6
const ELSEWHERE_IN_CLAIM = 0.3
/** A shorter clause, such as an item of a list, is judged with the rest of its sentence. */
export const FEWEST_TERMS = 3
/** A rival must fit by this much better than the claim's own word. */
export const MARGIN = 0.2

function weigh({ terms, sentence }: Clause, wanted: number): number {
  return (
    countBits(terms & wanted) + ELSEWHERE_IN_SOURCE * countBits(sentence.reach & wanted & ~terms)
  )
}

/** How well a clause of the source fits the words around `word`, with the terms `without` left out. */
export function measureFit({ clause }: Word, there: Clause, without: number): number {
  const own = clause.terms & ~without
  const rest = clause.sentence.terms & ~clause.terms & ~without
  return weigh(there, own) + ELSEWHERE_IN_CLAIM * weigh(there, rest)
}

/**
 * The share of the terms around `word` that a sentence holds; 0 unless it holds `fewest`. A term
 * that the source has nowhere counts half, as it points to no other passage.
 */
export function measureCover(
  { clause }: Word,
  there: Sentence,
  counted: number,
  known: number,
  fewest: number,
): number {
  const own = clause.terms & counted
  const wanted = countBits(own) >= FEWEST_TERMS ? own : clause.sentence.terms & counted
  const found = countBits(there.reach & wanted)
  if (found < fewest || found === 0) return 0
  return found / (countBits(wanted) - countBits(wanted & ~known) / 2)
}

/** The share of the other weighty words of a word's clause that the claim has too. */
function measureEcho(word: Word): number {
  let [all, shared] = [0, 0]
  for (const other of word.clause.sentence.words) {
    if (other === word || other.clause !== word.clause || other.flags & LIGHT) continue
    all++
    if (other.bit !== 0) shared++
  }
  return all === 0 ? 1 : shared / all
}

/** The most that a check gives if the wording differs too much for it to be sure. */
export const LOOSE = 0.7
/** A claim with no more weighty terms than this may be put in other words, and still be judged. */
export const LONGEST_SIMPLE = 6

/** False if no passage has enough of any clause for `measureCloseness` to give 1. It is cheap. */
export function mayBeClose({ claim, sentences, weighty }: Alignment): boolean {
  if (countBits(weighty) <= LONGEST_SIMPLE + 1) return sentences.length > 0
  let last: Clause | undefined
  for (const { clause } of claim.words) {
    if (clause === last) continue
    last = clause
    const own = clause.terms & weighty
    for (const { terms, reach } of sentences) {
      const shared = countBits(terms & own)
      if (shared < 2 || shared < 0.75 * (countBits(own) - 1)) continue
      if (shared >= 4 || 2 * countBits(reach & weighty) >= countBits(weighty) - 1) return true
    }
  }
  return false
}

/** 1 if the claim is nearly the other word's clause with one thing changed, else `LOOSE`. */
export function measureCloseness(word: Word, other: Word, weighty: number): number {
  const { clause } = word
  const { sentence } = other.clause
  const whole = clause.sentence.terms & weighty & ~word.bit
  const own = clause.terms & whole
  const shared = countBits(own & other.clause.terms)
  const unmet = countBits(whole & ~sentence.reach)
  const echo = measureEcho(other)
  if (other.clause.flags & Mark.SUPPOSED && shared === 0) return LOOSE
  if (countBits(whole) < LONGEST_SIMPLE && unmet <= 2 && (echo >= 0.4 || sentence.flags & FIELDS))
    return 1
  const isParallel = shared >= 2 && shared >= 0.75 * countBits(own) && echo >= 0.7
  return isParallel && (shared >= 4 || unmet <= 0.5 * countBits(whole)) ? 1 : LOOSE
}

/** The terms that each of two sentences has just once. */
export function findSingleTerms(one: Sentence, other: Sentence): number {
  let single = -1
  for (const { words } of [one, other]) {
    let seen = 0
    for (const { bit } of words) {
      single &= ~(seen & bit)
      seen |= bit
    }
    single &= seen
  }
  return single
}
