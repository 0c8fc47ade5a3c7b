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

export const POLAR = UPRIGHT | INVERTED

/** The high bits hold a token's link: the last of the small words that lead up to it. */
const LINK_SHIFT = 24
export const LINK = 0x7f << LINK_SHIFT

export function encodeLink(number: number): number {
  return number << LINK_SHIFT
}

/** A comma, a bracket or "and". */
export const JOINED = encodeLink(1)
export const BY = encodeLink(2)
export const BE = encodeLink(3)
export const FROM = encodeLink(4)
export const TO = encodeLink(5)
export const THAN = encodeLink(6)
