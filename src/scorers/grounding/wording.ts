import { type Alignment, type Clause, countBits, type Sentence } from './alignment.ts'
import { FLOURISH_TERMS } from './lexicon.ts'
import { NEGATED, ONLY, UNIVERSAL } from './marks.ts'

/** A passage may have this many words between two that follow each other in the claim. */
const MOST_SKIPPED = 2

/** How a claim's wording departs from the passages beside it, short of contradicting them. */
export class Wording {
  /** Neighbouring words that the source has, but in no one of those passages. */
  apart = 0
  /** Words of the best passage that the claim takes out of their order, or from far apart. */
  disordered = 0
  /** Of the clause that is backed least, the share that one passage holds. */
  weakestClause = 1
  /** Words of praise or inference that the source lacks. */
  flourishes = 0
  /** 1 if it says "all" or "only", or denies something, and the best passage does not. */
  overstated = 0
  negated = 0

  constructor(alignments: readonly Alignment[]) {
    for (const alignment of alignments) {
      const { claim, best } = alignment
      this.countWords(alignment)
      if (best) this.countDisorder(claim, best, alignment.weighty)
      const added = claim.flags & ~(best?.flags ?? 0)
      if (added & (UNIVERSAL | ONLY)) this.overstated = 1
      if (added & NEGATED) this.negated = 1
    }
  }

  private countWords({ claim, sentences, weighty, known }: Alignment): void {
    let clause: Clause | undefined
    let previous = 0
    for (const word of claim.words) {
      if (word.clause !== clause) {
        clause = word.clause
        previous = 0
        const terms = clause.terms & weighty
        const share = (countMostHeld(sentences, terms) + 1) / (countBits(terms) + 1)
        this.weakestClause = Math.min(this.weakestClause, share)
      }
      if (word.bit & weighty & known) {
        if (previous & ~word.bit && countMostHeld(sentences, previous | word.bit) < 2) this.apart++
        previous = word.bit
      } else if (word.bit & weighty && FLOURISH_TERMS.has(word.term)) this.flourishes++
    }
  }

  private countDisorder(claim: Sentence, best: Sentence, weighty: number): void {
    let place = -1
    for (const { bit } of claim.words) {
      if (!(bit & weighty & best.terms)) continue
      const next = findPlace(best, bit, place + 1)
      if (next < 0 || (place >= 0 && next > place + 1 + MOST_SKIPPED)) this.disordered++
      place = next < 0 ? findPlace(best, bit, 0) : next
    }
  }
}

function countMostHeld(sentences: readonly Sentence[], terms: number): number {
  let most = 0
  for (const { reach } of sentences) most = Math.max(most, countBits(reach & terms))
  return most
}

function findPlace({ words }: Sentence, bit: number, from: number): number {
  for (let place = from; place < words.length; place++) if (words[place].bit === bit) return place
  return -1
}
