// What version 2 notes about a token, in the bits that lexical/tokens.ts leaves free.

export const OPENS_CLAUSE = 1 << 15
/** It is written with a capital, if only because it opens a sentence. */
export const CAPITAL = 1 << 16
/** Opposites share a term, and these tell them apart: "rose" is upright, and "fell" inverted. */
export const UPRIGHT = 1 << 17
export const INVERTED = 1 << 18
/** A negation bears directly on it. */
export const NEGATED = 1 << 19
/** Its sentence opens with a pronoun, and so speaks of the sentence before. */
export const REFERS_BACK = 1 << 20
/** It joins two things as equals, as "married" does, so their order says nothing. */
export const MUTUAL = 1 << 21

/** It comes with a word such as "all" or "always". */
export const UNIVERSAL = 1 << 22
/** It comes with a word such as "some", "unless" or "only". */
export const LIMITED = 1 << 23
export const ONLY = 1 << 24
/** It comes with "if" or "whether", so its clause asserts nothing. */
export const SUPPOSED = 1 << 25

/** In a claim: the source has it only in other words, and it has taken their term. */
export const REWORDED = 1 << 31

export const POLAR = UPRIGHT | INVERTED

/** The high bits hold a token's link: the last of the small words that lead up to it. */
const LINK_SHIFT = 26
export const LINK = 0x1f << LINK_SHIFT

export function encodeLink(number: number): number {
  return number << LINK_SHIFT
}

/** A comma, a bracket or "and". */
export const JOINED = encodeLink(1)
export const BY = encodeLink(2)
export const BE = encodeLink(3)
export const FROM = encodeLink(4)
export const TO = encodeLink(5)
