import { AFFIRMED, DENIED, FRAME, LIGHT, type Tokens } from './tokens.ts'

const LONGEST_FIELD_NAME = 5
/** How many tokens a negation reaches, unless its clause ends first. */
const NEGATION_REACH = 8

/** Follows clauses and `name: value` fields, to tell what a text affirms from what it denies. */
export class Stance {
  private clauseStart = 0
  /** The first token after the clause's last negation; else -1. */
  private negation = -1
  /** The first token since the last comma or colon: where a field's name would start. */
  private phraseStart = 0
  /** The first token of a field's name, from its colon until its value; else -1. */
  private fieldStart = -1

  constructor(private readonly tokens: Tokens) {}

  /** The flag for the next token. */
  get current(): number {
    const denied = this.negation >= 0 && this.tokens.count < this.negation + NEGATION_REACH
    return denied ? DENIED : AFFIRMED
  }

  get awaitsValue(): boolean {
    return this.fieldStart >= 0
  }

  negate(): void {
    this.negation = this.tokens.count
  }

  affirm(): void {
    this.negation = -1
  }

  /** A negation with nothing of weight after it denies what came before: "pets are not allowed". */
  endClause(): void {
    const { tokens, negation } = this
    if (negation >= 0 && this.onlyLightFrom(negation)) {
      tokens.setStance(Math.max(this.clauseStart, negation - NEGATION_REACH), negation, DENIED)
    }
    this.negation = -1
    this.clauseStart = tokens.count
  }

  endSentence(): void {
    this.endClause()
    this.comma()
  }

  comma(): void {
    this.fieldStart = -1
    this.phraseStart = this.tokens.count
  }

  colon(): void {
    const { count } = this.tokens
    if (count - this.phraseStart <= LONGEST_FIELD_NAME) this.fieldStart = this.phraseStart
    this.phraseStart = count
  }

  /** Says of a field's name, if one is waiting, what its value turned out to be. */
  settleField(stance: number): void {
    if (this.fieldStart < 0) return
    this.tokens.setStance(this.fieldStart, this.tokens.count, stance)
    this.fieldStart = -1
  }

  private onlyLightFrom(start: number): boolean {
    const { flags, count } = this.tokens
    for (let at = start; at < count; at++) if (!(flags[at] & (LIGHT | FRAME))) return false
    return true
  }
}
