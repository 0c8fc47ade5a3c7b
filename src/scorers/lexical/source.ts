import { PassageSearch } from './passages.ts'
import { readSchedule, type Schedule } from './schedule.ts'
import { firstSlot, pairTerm } from './terms.ts'
import { Tokenizer } from './tokenizer.ts'
import { COMPOUND, FIELDS, MOST_TOKENS_KEPT, type Tokens } from './tokens.ts'

/** Texts indexed by term, for claims to be checked against. Loading again reuses the buffers. */
export class Source {
  private bits = 0
  /** An open-addressed table of the terms. A term's slot indexes the next two columns. */
  private terms = new Int32Array(0)
  /** The flags of all of a term's tokens together. 0 for a term that is absent. */
  flags = new Int32Array(0)
  /** The first token with the term, plus one. */
  firstUse = new Int32Array(0)
  /** For each token: the next one with its term in a later passage, plus one; its passage; its slot. */
  nextUse = new Int32Array(0)
  passageOf = new Int32Array(0)
  slots = new Int32Array(0)
  private pairs = new Int32Array(0)
  /** The share of tokens that name a field: about 0 for prose. */
  structure = 0
  private hours?: Schedule
  private readonly search = new PassageSearch()

  /** Unless `pairsAcrossPassages`, a passage's last word makes no pair with the next one's first. */
  constructor(
    private readonly tokenizer = new Tokenizer(),
    private readonly pairsAcrossPassages = true,
  ) {}

  get tokens(): Tokens {
    return this.tokenizer.tokens
  }

  get schedule(): Schedule {
    this.hours ??= readSchedule(this.tokens)
    return this.hours
  }

  load(texts: readonly string[]): this {
    this.hours = undefined
    this.tokens.clear()
    for (const text of texts) this.tokenizer.read(text)
    this.makeRoom(this.tokens.count)
    this.index()
    return this
  }

  /** The result lasts until the next call. */
  locate(claim: Tokens): PassageSearch {
    return this.search.run(claim, this)
  }

  /** Where a term is, or the empty slot where it would be. */
  slotOf(term: number): number {
    return probe(this.terms, this.bits, term)
  }

  /** Whether the second term ever follows the first, with only function words between. */
  hasPair(first: number, second: number): boolean {
    return this.pairs[probe(this.pairs, this.bits, pairTerm(first, second))] !== 0
  }

  private makeRoom(count: number): void {
    this.bits = 32 - Math.clz32(2 * count + 1)
    const size = 1 << this.bits
    if (size > this.terms.length) {
      this.terms = new Int32Array(size)
      this.flags = new Int32Array(size)
      this.firstUse = new Int32Array(size)
      this.pairs = new Int32Array(size)
      this.nextUse = new Int32Array(size / 2)
      this.passageOf = new Int32Array(size / 2)
      this.slots = new Int32Array(size / 2)
    } else {
      for (const column of [this.terms, this.flags, this.firstUse, this.pairs])
        column.fill(0, 0, size)
    }
  }

  /** Goes backwards, so that each term's chain of uses comes out in reading order. */
  private index(): void {
    const { tokens, terms, flags, firstUse, nextUse, passageOf, slots, pairs, bits } = this
    let fields = 0
    let following = 0
    for (let passage = tokens.passageCount - 1; passage >= 0; passage--) {
      const first = tokens.firstTokens[passage]
      const end = tokens.firstTokens[passage + 1]
      if (!this.pairsAcrossPassages) following = 0
      for (let token = end - 1; token >= first; token--) {
        const term = tokens.terms[token]
        const slot = probe(terms, bits, term)
        terms[slot] = term
        flags[slot] |= tokens.flags[token]
        passageOf[token] = passage
        slots[token] = slot
        if (firstUse[slot] === 0 || firstUse[slot] > end) {
          nextUse[token] = firstUse[slot]
          firstUse[slot] = token + 1
        }
        if (tokens.flags[token] & FIELDS) fields++
        if (tokens.flags[token] & COMPOUND) continue
        const pair = pairTerm(term, following)
        pairs[probe(pairs, bits, pair)] = pair
        following = term
      }
    }
    this.structure = fields / Math.max(tokens.count, 1)
  }
}

let spare = new Source()

/** Lends `use` an index of the texts. It is shared, so `use` must not keep it or wait. */
export function withSource<Result>(
  texts: readonly string[],
  use: (source: Source) => Result,
): Result {
  const source = spare.load(texts)
  if (source.tokens.count > MOST_TOKENS_KEPT) spare = new Source()
  return use(source)
}

function probe(table: Int32Array, bits: number, term: number): number {
  let slot = firstSlot(term, bits)
  while (table[slot] !== 0 && table[slot] !== term) slot = (slot + 1) & ((1 << bits) - 1)
  return slot
}
