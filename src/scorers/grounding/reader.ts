import * as Character from '../lexical/characters.ts'
import { characterAt, isAt, isLetter, kindOf, plainOf } from '../lexical/characters.ts'
import { EMPTY_HASH, extend, numberTerm } from '../lexical/terms.ts'
import { Tokenizer } from '../lexical/tokenizer.ts'
import * as Token from '../lexical/tokens.ts'
import * as Role from '../lexical/vocabulary.ts'
import {
  CONDITION,
  CONJUNCTION,
  findPhrasalVerb,
  findSense,
  LINKING,
  lexicon,
  PARTICLE,
  PROHIBITION,
  PRONOUN,
  QUANTIFIER,
} from './lexicon.ts'
import * as Mark from './marks.ts'
import { NOT_NEGATED } from './word-lists.ts'

/** "Not only" and "no doubt" deny nothing, and nor does the "No" of "No, it is" or "No. 5". */
const EMPTY_NEGATION =
  /\.? ?\d|,| (?:(?:the )?only|just|nur|doubt|matter|wonder|seulement|solo)\b/iy
/** A negation does not reach past these pronouns. */
const SUBJECTS = /^(?:it|he|she|they)$/i
const QUANTITIES = Mark.UNIVERSAL | Mark.LIMITED | Mark.ONLY
/** "Has yet to win" says "has not won". */
const YET_TO = /yet to\b/y
/** What may be the rest of a number, as in "3 000", or in "3, 000" and "2. 5" from extracted text. */
const SPACED_DIGITS = /(?:,?[ \u00a0\u2009\u202f]\d{3}(?!\d)){1,4}|\. \d{1,2}(?!\d)/y
const SHORTEST_NEGATED = 6
/** A line this long that breaks off before a small letter was wrapped, and is no whole sentence. */
const SHORTEST_WRAPPED = 40
const WRAPPED = /\r?\n[ \t]{0,8}\p{Ll}+(?![\p{L}\d_]*[:=])[ ,.]/uy

/** The full stop of "5 GB. The", which is not that of an initial. */
function endsWithAcronym(text: string, at: number): boolean {
  const isCapital = (offset: number): boolean =>
    kindOf(characterAt(text, at + offset)) === Character.UPPER
  return at > 1 && isCapital(-1) && isCapital(-2) && isAt(text, at + 1, ' ') && isCapital(2)
}

/** The tokenizer of version 2. It also marks clauses, links, opposites and what a negation bears on. */
export class Reader extends Tokenizer {
  protected override readonly vocabulary = lexicon
  private text = ''
  /** The marks for the next token. */
  private pending = Mark.OPENS_CLAUSE
  private clauseStart = 0
  private negations = 0
  private paragraphStart = 0

  override read(raw: string, start = 0): void {
    this.text = raw
    this.paragraphStart = this.clauseStart = this.tokens.count
    this.pending = Mark.OPENS_CLAUSE
    super.read(raw, start)
    this.text = ''
  }

  protected override endSentence(end: number): number {
    if (this.isWrapped(end - 1)) return end
    this.openClause(0)
    this.pending = Mark.OPENS_CLAUSE
    super.endSentence(end)
    const { text, tokens } = this
    if (end === 0) return end
    if (end > 1 && text[end - 1] === '\n' && text[end - 2] === '\n')
      this.paragraphStart = tokens.count
    else if (text[end - 1] === ';') this.referBack()
    return end
  }

  private referBack(): void {
    if (this.tokens.count > this.paragraphStart) this.pending |= Mark.REFERS_BACK
  }

  private isWrapped(at: number): boolean {
    const { text } = this
    if (at < SHORTEST_WRAPPED || (text.charCodeAt(at) !== 0x0a && text.charCodeAt(at) !== 0x0d))
      return false
    WRAPPED.lastIndex = at
    if (!WRAPPED.test(text)) return false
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
    const { flags, count } = this.tokens
    // As in "on weekdays only".
    if (this.pending & QUANTITIES && count > this.clauseStart) {
      flags[count - 1] |= this.pending & QUANTITIES
      this.pending &= ~QUANTITIES
    }
    this.clauseStart = count
    this.pending = (this.pending & ~Mark.LINK) | Mark.OPENS_CLAUSE | link
  }

  /** Marks the token at an index, if one was added there. */
  private mark(at: number, marks: number): void {
    const { flags, count } = this.tokens
    if (at === count) return
    flags[at] |= this.pending | marks
    const passesOn = flags[at] & (Token.LIGHT | Token.FRAME) && !(marks & Mark.POLAR)
    this.pending &= passesOn ? Mark.NEGATED : 0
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
    if (mark === 0x2c || mark === 0x3001 || mark === 0x2014) this.openClause(Mark.JOINED)
    else if (mark === 0x28 || mark === 0x2f || mark === 0x26) this.link(Mark.JOINED)
    else if (mark === 0x2e && endsWithAcronym(text, at)) return this.endSentence(at + 1)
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
    if (tokens.flags[at] & (Token.TIME | Token.DATE)) return end
    const { amount } = this.numbers
    const flags = this.stance.current | Token.COMPOUND
    if (amount % 1 !== 0) {
      // So that "5.6" and "6" are found in a source that says 5.64.
      tokens.push(numberTerm(Math.round(amount)), flags, start)
      tokens.push(numberTerm(Math.round(10 * amount) / 10), flags, start)
      return end
    }
    SPACED_DIGITS.lastIndex = end
    const rest = amount < 1000 && SPACED_DIGITS.exec(text)?.[0]
    if (rest) tokens.push(numberTerm(Number(amount + rest.replace(/[,\s]/g, ''))), flags, start)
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
    const { tokens } = this
    const { role, term, flags } = lexicon.entryFor(hash)
    if (role === Role.NEGATION || role === PROHIBITION) this.negate(role === PROHIBITION)
    if (role === Role.NEGATION) return
    tokens.push(term || (hash << 1) | 1, this.stance.current, start)
    const at = tokens.count - 1
    // The pairs that overlap one of two opposites differ with it, and so carry no weight.
    const overlaps = at > this.clauseStart
    if (overlaps && tokens.flags[at - 1] & Mark.POLAR && !(flags & Mark.POLAR))
      tokens.flags[at] |= Token.LIGHT
    if (overlaps && flags & Mark.POLAR) tokens.flags[at - 1] |= Token.LIGHT
    this.mark(at, flags)
  }

  protected override addWord(entry: Role.Entry, start: number, capital: boolean): void {
    const { tokens, stance } = this
    const at = tokens.count
    if (entry.value !== 0 && this.joinParticle(entry)) return
    switch (entry.role) {
      case PARTICLE:
        return
      case QUANTIFIER:
        this.quantify(entry.flags, start)
        return
      case CONDITION:
        this.openClause(Mark.JOINED)
        stance.endClause()
        this.pending |= entry.flags
        return
      case LINKING:
        if (entry.flags === Mark.TO) this.afterRange = this.afterWord
        this.link(entry.flags)
        return
      case CONJUNCTION:
        this.openClause(Mark.JOINED)
        stance.endClause()
        return
      case PRONOUN:
        if (at === tokens.firstTokens[tokens.passageCount]) this.referBack()
        if (SUBJECTS.test(this.text.slice(start, this.afterWord))) stance.endClause()
        return
      case Role.CLAUSE_OPENER:
        // As in "not yet".
        if (this.followsNot(start)) return
        YET_TO.lastIndex = start
        if (YET_TO.test(this.text)) {
          this.negate(false)
          return
        }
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

  /** "Not all" limits, and denies nothing. "Not any" does deny. */
  private quantify(marks: number, start: number): void {
    const isUndone =
      marks === Mark.UNIVERSAL && this.followsNot(start) && !this.text.startsWith('any', start)
    if (isUndone) {
      this.pending = (this.pending & ~Mark.NEGATED) | Mark.LIMITED
      this.stance.affirm()
    } else this.pending |= marks
  }

  private followsNot(start: number): boolean {
    return (
      (this.pending & Mark.NEGATED) !== 0 &&
      /n['’o]t $/i.test(this.text.slice(Math.max(0, start - 4), start))
    )
  }

  /** Reads "turn off" and "turn updates off" as "disable". */
  private joinParticle(particle: Role.Entry): boolean {
    const { terms, flags, count } = this.tokens
    for (let at = count - 1; at >= Math.max(this.clauseStart, count - 2); at--) {
      const sense = findPhrasalVerb(terms[at], particle)
      if (sense === undefined) continue
      terms[at] = sense.term
      flags[at] = (flags[at] & ~(Token.LIGHT | Mark.POLAR)) | sense.pole
      if (flags[at] & Mark.NEGATED) this.pending &= ~Mark.NEGATED
      return true
    }
    return false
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
    const { term, pole } = findSense(word.slice(isUn ? 2 : 3))
    tokens.push(term, this.stance.current, start)
    this.mark(tokens.count - 1, pole === Mark.INVERTED ? Mark.UPRIGHT : Mark.INVERTED)
    return true
  }
}

const PERCENT: Role.Entry = {
  role: Role.GENERIC,
  term: findSense('percent').term,
  flags: 0,
  value: 0,
}

/** A set of a claim's terms is a number with one bit for each, so a longer sentence is cut. */
const LONGEST_CLAIM_SENTENCE = 31

let claimReader = new Reader()

/** The tokens of a claim. They last until the next call. */
export function readClaim(text: string): Token.Tokens {
  if (claimReader.tokens.count > Token.MOST_TOKENS_KEPT) claimReader = new Reader()
  const { tokens } = claimReader
  tokens.longestPassage = LONGEST_CLAIM_SENTENCE
  tokens.clear()
  claimReader.read(text)
  return tokens
}
