import * as Character from './characters.ts'
import { characterAt, isAt, isLetter, kindOf, plainOf } from './characters.ts'
import { NumberReader } from './numbers.ts'
import { Stance } from './stance.ts'
import { EMPTY_HASH, extend, stemTerm } from './terms.ts'
import * as Token from './tokens.ts'
import * as Role from './vocabulary.ts'

const { DIGIT, IGNORED, PUNCTUATION, SPACE, TERMINATOR, UNSPACED, UPPER } = Character
const LONGEST_WORD = 32
const NOWHERE = -3

/** Turns text into tokens in one pass. It knows prose, `name: value` lines and JSON. */
export class Tokenizer {
  readonly tokens = new Token.Tokens()
  protected readonly vocabulary = Role.commonWords
  protected readonly numbers = new NumberReader(this.tokens)
  protected readonly stance = new Stance(this.tokens)
  /** The word being read is from `wordStart` to `wordEnd`. Before it is the word it is joined to. */
  protected readonly letters = new Uint16Array(2 * LONGEST_WORD)
  protected wordStart = 0
  protected wordEnd = 0
  private opensSentence = true
  /** The offsets at which the last word, number, word such as "passage" and dash or "to" ended. */
  protected afterWord = NOWHERE
  private afterNumber = NOWHERE
  private afterPointer = NOWHERE
  protected afterRange = NOWHERE

  /** Adds to `tokens`, from an offset on. No passage runs from one text into the next. */
  read(raw: string, start = 0): void {
    const text = Character.unescaped(raw)
    this.afterWord = this.afterNumber = this.afterPointer = this.afterRange = NOWHERE
    let at = this.endSentence(start)
    while (at < text.length) {
      const character = characterAt(text, at)
      const kind = kindOf(character)
      if (kind <= UPPER) at = this.readWord(text, at, kind === UPPER)
      else if (kind === SPACE || kind === IGNORED) at++
      else if (kind === PUNCTUATION) at = this.readPunctuation(text, at, plainOf(character))
      else if (kind === DIGIT) at = this.readNumber(text, at)
      else if (kind === TERMINATOR) at = this.endSentence(at + 1)
      else at = this.readUnspaced(text, at)
    }
    this.endSentence(text.length)
  }

  protected endSentence(end: number): number {
    this.stance.endSentence()
    this.tokens.endPassage(end)
    this.opensSentence = true
    return end
  }

  protected readPunctuation(text: string, at: number, mark: number): number {
    switch (String.fromCharCode(mark)) {
      case '.':
        return Character.isFullStop(text, at) ? this.endSentence(at + 1) : at + 1
      case '\\':
        return /[nrt]/.test(text.charAt(at + 1)) ? this.endSentence(at + 2) : at + 1
      case '{':
      case '}':
        return this.endSentence(at + 1)
      case '-':
      case '–':
        this.afterRange = at + 1
        break
      case ':':
        this.stance.colon()
        this.opensSentence = true
        break
      case ',':
        this.stance.comma()
        if (isAt(text, at + 1, '"') || isAt(text, at + 2, '"')) this.stance.endClause()
    }
    return at + 1
  }

  protected readNumber(text: string, start: number): number {
    this.stance.settleField(Token.FIELD_SET)
    const points = start - this.afterPointer <= 1 || Character.isCitation(text, start)
    this.afterNumber = this.numbers.read(
      text,
      start,
      this.stance.current | (points ? Token.FRAME : 0),
    )
    this.opensSentence = false
    return this.afterNumber
  }

  /** Overlapping pairs of characters stand in for words. */
  protected readUnspaced(text: string, start: number): number {
    const { tokens, stance } = this
    stance.settleField(Token.FIELD_SET)
    const before = tokens.count
    let previous = 0
    let at = start
    for (; ; at++) {
      const character = characterAt(text, at)
      if (kindOf(character) === IGNORED) continue
      if (kindOf(character) !== UNSPACED) break
      const single = extend(EMPTY_HASH, plainOf(character))
      const pair = extend(previous, plainOf(character))
      if (previous !== 0) tokens.push((pair << 1) | 1, stance.current, at)
      if (Role.negates(single) || Role.negates(pair)) stance.negate()
      previous = single
    }
    if (tokens.count === before) tokens.push((previous << 1) | 1, stance.current, start)
    return at
  }

  /** A word also ends before a capital that follows a small letter, as in "OutdoorSeating". */
  private readWord(text: string, start: number, capital: boolean): number {
    const { letters } = this
    const gap = start - this.afterWord
    const joined = gap === 0 || (gap === 1 && text.charCodeAt(start - 1) === 0x2d)
    if (joined) letters.copyWithin(0, this.wordStart, this.wordEnd)
    this.wordStart = joined ? Math.min(this.wordEnd - this.wordStart, LONGEST_WORD) : 0
    let length = this.wordStart
    let hash = EMPTY_HASH
    let previousKind = UPPER
    let at = start
    for (; ; at++) {
      const character = characterAt(text, at)
      const kind = kindOf(character)
      if (kind <= previousKind) {
        hash = extend(hash, plainOf(character))
        if (length < letters.length) letters[length++] = plainOf(character)
        previousKind = kind
      } else if (kind === SPACE || (kind !== IGNORED && !Character.isContraction(text, at))) break
    }
    this.wordEnd = length
    this.afterWord = at
    const entry = this.vocabulary.entryFor(hash)
    const isValue = this.stance.awaitsValue && this.readValue(text, entry.role)
    if (!isValue && entry.role !== Role.FUNCTION) this.addWord(entry, start, capital)
    if (joined)
      this.tokens.push(stemTerm(letters, 0, length), this.stance.current | Token.COMPOUND, start)
    this.opensSentence = false
    return at
  }

  /** Whether the word just read is a field's whole value, and says that it is false or unknown. */
  private readValue(text: string, role: number): boolean {
    const continues =
      isAt(text, this.afterWord, ' ') && isLetter(characterAt(text, this.afterWord + 1))
    const empty = !continues && (role === Role.NEGATION || role === Role.NO_VALUE)
    if (!empty) this.stance.settleField(Token.FIELD_SET)
    else this.stance.settleField(role === Role.NEGATION ? Token.FIELD_FALSE : Token.FIELD_NULL)
    return empty
  }

  protected addWord(
    { role, term, flags, value }: Role.Entry,
    start: number,
    capital: boolean,
  ): void {
    const { tokens, stance } = this
    const followsNumber = start - this.afterNumber <= 1
    if (role === Role.CONTENT) {
      if (this.wordEnd - this.wordStart === 1 && !capital) return
      const name = capital && !this.opensSentence ? Token.NAME : 0
      const stem = term || stemTerm(this.letters, this.wordStart, this.wordEnd)
      tokens.push(stem, stance.current | name, start)
    } else if (role === Role.CLAUSE_OPENER) stance.endClause()
    else if (role === Role.NEGATION) stance.negate()
    else if (role === Role.RANGE) this.afterRange = this.afterWord
    else if (role === Role.SCALE && followsNumber) this.numbers.multiply(value)
    else if (role === Role.CALENDAR) {
      const through = start - this.afterRange <= 1 ? Token.THROUGH : 0
      tokens.push(term, stance.current | through | (capital ? flags : Token.LIGHT), start)
    } else {
      if (role === Role.POINTER) this.afterPointer = this.afterWord
      if (role === Role.TEXT_UNIT && followsNumber) tokens.flags[tokens.count - 1] |= Token.FRAME
      if (role === Role.NUMERAL) {
        this.numbers.amount = value
        this.afterNumber = this.afterWord
      }
      tokens.push(term, stance.current | flags, start)
    }
  }
}
