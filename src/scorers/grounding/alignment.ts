import { COMPOUND, DENIED, FRAME, type Tokens } from '../lexical/tokens.ts'
import { NEGATED, OPENS_CLAUSE } from './marks.ts'
import type { Segment } from './sources.ts'

// A set of a claim's terms is a number, with one bit for each.

export function countBits(set: number): number {
  const pairs = set - ((set >>> 1) & 0x55555555)
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333)
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24
}

export function findBit(terms: readonly number[], term: number): number {
  for (let index = 0; index < terms.length; index++) if (terms[index] === term) return 1 << index
  return 0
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
  /** Those of all its tokens together. */
  flags: number
}

/** A passage of the claim or of a source. Its words are read when first asked for. */
export class Sentence {
  /** With its `terms`, those of the sentence before, if it opens with a pronoun. */
  reach: number
  private read: Word[] | undefined = undefined
  private allFlags = 0

  constructor(
    private readonly tokens: Tokens,
    /** Its number among the passages of `tokens`. */
    readonly passage: number,
    private readonly claimed: readonly number[],
    /** Those of the `claimed` terms that it holds. */
    readonly terms: number,
    /** Absent for the claim's own. */
    readonly segment: Segment | undefined,
  ) {
    this.reach = terms
  }

  get words(): Word[] {
    return this.read ?? this.readWords()
  }

  /** Those of all its tokens together. */
  get flags(): number {
    if (this.read === undefined) this.readWords()
    return this.allFlags
  }

  /** Those of its tokens with one term. */
  findFlags(term: number): number {
    const { terms, flags, firstTokens } = this.tokens
    let found = 0
    for (let at = firstTokens[this.passage]; at < firstTokens[this.passage + 1]; at++) {
      if (terms[at] === term) found |= flags[at]
    }
    return found
  }

  /** The claim's terms that it holds with one of the flags. */
  findTerms(wanted: number): number {
    const { terms, flags, firstTokens } = this.tokens
    let found = 0
    for (let at = firstTokens[this.passage]; at < firstTokens[this.passage + 1]; at++) {
      if (flags[at] & wanted) found |= findBit(this.claimed, terms[at])
    }
    return found
  }

  private readWords(): Word[] {
    const { tokens, passage, claimed } = this
    const words: Word[] = []
    let clause: Clause = { sentence: this, terms: 0, flags: 0 }
    for (let at = tokens.firstTokens[passage]; at < tokens.firstTokens[passage + 1]; at++) {
      const flags = tokens.flags[at]
      const term = tokens.terms[at]
      if (flags & OPENS_CLAUSE && clause.flags !== 0)
        clause = { sentence: this, terms: 0, flags: 0 }
      clause.flags |= flags
      this.allFlags |= flags
      const bit = findBit(claimed, term)
      clause.terms |= bit
      if (!(flags & (FRAME | COMPOUND)))
        words.push({ term, flags, bit, clause, place: words.length })
    }
    this.read = words
    return words
  }
}

/** One sentence of a claim, beside the source's sentences that share most with it. */
export interface Alignment {
  claim: Sentence
  /** The claim's terms that carry weight, and those of its terms that the source holds anywhere. */
  weighty: number
  known: number
  sentences: Sentence[]
  /** The one that shares most. */
  best: Sentence | undefined
}

export function denies({ flags }: Clause): boolean {
  return (flags & (NEGATED | DENIED)) !== 0
}

/** Those of a claim's terms that a passage holds. */
export function findHeld(
  { terms, firstTokens }: Tokens,
  passage: number,
  claimed: readonly number[],
): number {
  let held = 0
  for (let at = firstTokens[passage]; at < firstTokens[passage + 1]; at++)
    held |= findBit(claimed, terms[at])
  return held
}
