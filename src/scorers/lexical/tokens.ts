// What a token is.
export const NUMBER = 1 << 0
export const TIME = 1 << 1
export const DATE = 1 << 2
export const NAME = 1 << 3
export const LIGHT = 1 << 4
export const FRAME = 1 << 5
/** It closes a range, as in "Monday to Friday". */
export const THROUGH = 1 << 6
/** Not in the text by itself: the two halves of "Wi-Fi" or "TakeOut" as one word. */
export const COMPOUND = 1 << 7

// What the text says of it.
export const AFFIRMED = 1 << 8
export const DENIED = 1 << 9
/** It is in the name of a field, whose value is something, false, or null. */
export const FIELD_SET = 1 << 10
export const FIELD_FALSE = 1 << 11
export const FIELD_NULL = 1 << 12
/** Which half of the day a time can be in. */
export const MORNING = 1 << 13
export const AFTERNOON = 1 << 14

export const FIELDS = FIELD_SET | FIELD_FALSE | FIELD_NULL
export const STANCES = AFFIRMED | DENIED | FIELDS

/** Buffers that grew past this many tokens are let go, so one huge request holds no memory. */
export const MOST_TOKENS_KEPT = 1 << 16

const FIRST_CAPACITY = 256

function grown(array: Int32Array, length: number): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(length)
  larger.set(array)
  return larger
}

/** The words and numbers of a text that carry meaning, in columns that are reused. */
export class Tokens {
  /** A passage is a sentence or a line, cut at this many tokens to bound the cost of reading it. */
  longestPassage = 40
  count = 0
  terms = new Int32Array(FIRST_CAPACITY)
  flags = new Int32Array(FIRST_CAPACITY)
  passageCount = 0
  /** Passage `n` holds the tokens from `firstTokens[n]` up to `firstTokens[n + 1]`. */
  firstTokens = new Int32Array(FIRST_CAPACITY)
  /** The offset at which each passage ends in its text. The next one starts there. */
  passageEnds = new Int32Array(FIRST_CAPACITY)

  clear(): void {
    this.count = 0
    this.passageCount = 0
  }

  /** `start` is the token's offset in its text. */
  push(term: number, flags: number, start: number): void {
    if (this.count - this.firstTokens[this.passageCount] >= this.longestPassage)
      this.endPassage(start)
    if (this.count === this.terms.length) {
      this.terms = grown(this.terms, 2 * this.count)
      this.flags = grown(this.flags, 2 * this.count)
    }
    this.terms[this.count] = term
    this.flags[this.count++] = flags
  }

  endPassage(end: number): void {
    if (this.count === this.firstTokens[this.passageCount]) return
    if (this.passageCount + 1 === this.firstTokens.length) {
      this.firstTokens = grown(this.firstTokens, 2 * this.firstTokens.length)
      this.passageEnds = grown(this.passageEnds, this.firstTokens.length)
    }
    this.passageEnds[this.passageCount++] = end
    this.firstTokens[this.passageCount] = this.count
  }

  setStance(from: number, to: number, stance: number): void {
    for (let at = from; at < to; at++) this.flags[at] = (this.flags[at] & ~STANCES) | stance
  }
}
