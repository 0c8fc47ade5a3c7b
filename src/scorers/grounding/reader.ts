import * as Character from '../lexical/characters.ts'
import { characterAt, isAt, isLetter, kindOf, plainOf } from '../lexical/characters.ts'
import { EMPTY_HASH, extend, numberTerm, spellingHash, stemTerm } from '../lexical/terms.ts'
import { Tokenizer } from '../lexical/tokenizer.ts'
import * as Token from '../lexical/tokens.ts'
import * as Role from '../lexical/vocabulary.ts'
import { CONJUNCTION, LINKING, lexicon, PROHIBITION, PRONOUN } from './lexicon.ts'
import * as Mark from './marks.ts'
import { NOT_NEGATED } from './word-lists.ts'

/** "Not only" and "no doubt" deny nothing, and nor does the "No" of "No, it is" or "No. 5". */
const EMPTY_NEGATION = /\.? ?\d|,| (?:only|just|nur|doubt|matter|wonder|seulement|solo)\b/iy
/** A negation does not reach past these pronouns. */
const SUBJECTS = /^(?:it|he|she|they)$/i
const SHORTEST_NEGATED = 6
/** A line this long that breaks off before a small letter was wrapped, and is no whole sentence. */
const SHORTEST_WRAPPED = 40
const WRAPPED = /\r?\n[ \t]{0,8}\p{Ll}+(?![\p{L}\d_]*[:=])[ ,.]/uy

/** The tokenizer of version 2. It also marks clauses, links, opposites and what a negation bears on. */
export class Reader extends Tokenizer {
  protected override readonly vocabulary = lexicon
  private text = ''
  /** The marks for the next token. */
  private pending = Mark.OPENS_CLAUSE
  private clauseStart = 0
  private negations = 0

  override read(raw: string, start = 0): void {
    this.text = raw
    super.read(raw, start)
    this.text = ''
  }

  protected override endSentence(end: number): number {
    if (this.isWrapped(end - 1)) return end
    this.endNegation()
    this.openClause(0)
    this.pending = Mark.OPENS_CLAUSE
    super.endSentence(end)
    if (this.text[end - 1] === ';') this.pending |= Mark.REFERS_BACK
    return end
  }

  private isWrapped(at: number): boolean {
    const { text } = this
    if (text[at] !== '\n' && text[at] !== '\r') return false
    WRAPPED.lastIndex = at
    if (at < SHORTEST_WRAPPED || !WRAPPED.test(text)) return false
    return !text.slice(at - SHORTEST_WRAPPED, at).includes('\n')
  }

  /** A negation with nothing of weight after it bears on what came before: "pets are not allowed". */
  private endNegation(): void {
    const { flags, count } = this.tokens
    if (this.pending & Mark.NEGATED) {
      for (let at = count - 1; at >= this.clauseStart; at--) {
        flags[at] |= Mark.NEGATED
        if (!(flags[at] & (Token.LIGHT | Token.FRAME | Token.COMPOUND))) break
      }
    }
    this.pending &= ~Mark.NEGATED
    this.negations = 0
  }

  private openClause(link: number): void {
    this.endNegation()
    this.clauseStart = this.tokens.count
    this.pending = (this.pending & ~Mark.LINK) | Mark.OPENS_CLAUSE | link
  }

  /** Marks the token at an index, if one was added there. */
  private mark(at: number, marks: number): void {
    const { flags, count } = this.tokens
    if (at === count) return
    flags[at] |= this.pending | marks
    this.pending &= flags[at] & (Token.LIGHT | Token.FRAME) ? Mark.NEGATED : 0
  }

  /** The second negation of "is not prohibited" undoes the first. */
  private negate(undoes: boolean): void {
    if (undoes && this.pending & Mark.NEGATED && this.negations === 1) {
      this.pending &= ~Mark.NEGATED
      this.stance.affirm()
    } else {
      this.pending |= Mark.NEGATED
      this.stance.negate()
    }
    this.negations++
  }

  protected override readPunctuation(text: string, at: number, mark: number): number {
    if (mark === 0x2c || text[at] === '、' || text[at] === '—') this.openClause(Mark.JOINED)
    else if (mark === 0x28 || mark === 0x2f || mark === 0x26) this.link(Mark.JOINED)
    else if (mark === 0x25) this.addWord(PERCENT, at, false)
    return super.readPunctuation(text, at, mark)
  }

  private link(link: number): void {
    this.pending = (this.pending & ~Mark.LINK) | link
  }

  protected override readNumber(text: string, start: number): number {
    const { tokens } = this
    const at = tokens.count
    const end = super.readNumber(text, start)
    this.mark(at, 0)
    const { amount } = this.numbers
    if (amount % 1 !== 0 && !(tokens.flags[at] & Token.TIME)) {
      // So that "5.6" and "6" are found in a source that says 5.64.
      const flags = this.stance.current | Token.COMPOUND
      tokens.push(numberTerm(Math.round(amount)), flags, start)
      tokens.push(numberTerm(Math.round(10 * amount) / 10), flags, start)
    }
    return end
  }

  /** Pairs of characters stand in for words. They leave out a negation, so that both forms match. */
  protected override readUnspaced(text: string, start: number): number {
    const { tokens, stance } = this
    const before = tokens.count
    let previous = 0
    let at = start
    for (; ; at++) {
      const character = characterAt(text, at)
      if (kindOf(character) === Character.IGNORED) continue
      if (kindOf(character) !== Character.UNSPACED) break
      const single = extend(EMPTY_HASH, plainOf(character))
      const negates = lexicon.entryFor(single).role === Role.NEGATION
      if (at === start) {
        const isValue = negates && kindOf(characterAt(text, at + 1)) !== Character.UNSPACED
        stance.settleField(isValue ? Token.FIELD_FALSE : Token.FIELD_SET)
      }
      if (negates) {
        this.negate(true)
        continue
      }
      if (previous !== 0) this.addPair(extend(previous, plainOf(character)), at)
      previous = single
    }
    if (tokens.count === before && previous !== 0) this.addPair(previous, start)
    return at
  }

  private addPair(hash: number, start: number): void {
    const { role, term, flags } = lexicon.entryFor(hash)
    if (role === Role.NEGATION || role === PROHIBITION) this.negate(role === PROHIBITION)
    if (role === Role.NEGATION) return
    this.tokens.push(term || (hash << 1) | 1, this.stance.current, start)
    this.mark(this.tokens.count - 1, flags)
  }

  protected override addWord(entry: Role.Entry, start: number, capital: boolean): void {
    const { tokens, stance } = this
    const at = tokens.count
    switch (entry.role) {
      case LINKING:
        if (entry.flags === Mark.TO) this.afterRange = this.afterWord
        this.link(entry.flags)
        return
      case CONJUNCTION:
        this.openClause(Mark.JOINED)
        stance.endClause()
        return
      case PRONOUN:
        if (at === tokens.firstTokens[tokens.passageCount]) this.pending |= Mark.REFERS_BACK
        if (SUBJECTS.test(this.text.slice(start, this.afterWord))) stance.endClause()
        return
      case Role.CLAUSE_OPENER:
        this.openClause(Mark.JOINED)
        break
      case Role.NEGATION:
        if (!this.deniesNothing(start)) this.negate(false)
        return
      case PROHIBITION:
        this.negate(true)
        break
      case Role.CONTENT:
        if (entry.term === 0 && this.addNegatedWord(start)) return
    }
    super.addWord(entry, start, capital)
    this.mark(at, (entry.flags & (Mark.POLAR | Mark.MUTUAL)) | (capital ? Mark.CAPITAL : 0))
  }

  private deniesNothing(start: number): boolean {
    const { text, afterWord } = this
    EMPTY_NEGATION.lastIndex = afterWord
    const found = EMPTY_NEGATION.exec(text)?.[0]
    if (found === undefined) return false
    return (
      isLetter(characterAt(found, 1)) || (afterWord - start === 2 && isAt(text, start + 1, 'o'))
    )
  }

  /** Reads "unopened" as the opposite of "opened". */
  private addNegatedWord(start: number): boolean {
    const { letters, wordStart, wordEnd, tokens } = this
    if (wordEnd - wordStart < SHORTEST_NEGATED) return false
    const first = letters[wordStart]
    const isUn = first === 0x75 && letters[wordStart + 1] === 0x6e
    const isNon =
      first === 0x6e && letters[wordStart + 1] === 0x6f && letters[wordStart + 2] === 0x6e
    if (!isUn && !isNon) return false
    const word = String.fromCharCode(...letters.subarray(wordStart, wordEnd))
    if (NOT_NEGATED.test(word)) return false
    const rest = wordStart + (isUn ? 2 : 3)
    const { term, flags } = lexicon.entryFor(spellingHash(word.slice(rest - wordStart)))
    tokens.push(term || stemTerm(letters, rest, wordEnd), this.stance.current, start)
    this.mark(tokens.count - 1, flags & Mark.INVERTED ? Mark.UPRIGHT : Mark.INVERTED)
    return true
  }
}

const PERCENT: Role.Entry = { role: Role.GENERIC, term: Role.termOf('percent'), flags: 0, value: 0 }
