import { BEST } from '../lexical/passages.ts'
import type { Schedule } from '../lexical/schedule.ts'
import type { ComparedSource, Located } from '../lexical/support.ts'
import { COMPOUND, FRAME, LIGHT, NAME, NUMBER, type Tokens } from '../lexical/tokens.ts'
import { type Alignment, countBits, findBit, findHeld, Sentence } from './alignment.ts'
import { findSynonyms } from './lexicon.ts'
import { INVERTED, POLAR, REFERS_BACK, REWORDED } from './marks.ts'
import type { Segment } from './sources.ts'

/** A term is followed into this many passages at most, so a claim's cost has a bound. */
const MOST_USES = 32
/** If all of a claim's terms are common, they are followed this far. */
const MOST_COMMON_USES = 256
/** So many passages are chosen for holding most of a claim, and as many again for holding the rest. */
const MOST_PASSAGES = 3

/** For each passage of all segments, the claim's terms that it holds. All 0 between searches. */
let held = new Int32Array(256)

/** Looks claims up in the segments of their sources, as if those were one text. */
export class Search implements ComparedSource, Located {
  // These have an item for each token of the latest claim. A token's slot is its own index.
  readonly slots: number[] = []
  readonly flags: number[] = []
  private readonly nearness: number[] = []
  private readonly nearby: number[] = []
  /** One for each sentence of the latest claim. */
  alignments: Alignment[] = []
  /** How many of its words the source has only in other words. */
  reworded = 0
  /** False if all its terms are so common that its passage may have been missed. */
  isThorough = true
  /** How many tokens the sources have, and the share of them that name a field. */
  readonly size: number = 0
  readonly structure: number

  constructor(private readonly segments: readonly Segment[]) {
    let [passages, fields] = [0, 0]
    for (const { indexed } of segments) {
      const { structure, tokens } = indexed.source
      passages += tokens.passageCount
      fields += Math.round(structure * tokens.count)
      this.size += tokens.count
    }
    this.structure = fields / Math.max(this.size, 1)
    if (held.length < passages) held = new Int32Array(2 * passages)
  }

  get schedule(): Schedule {
    const schedules = this.segments.map(({ indexed }) => indexed.source.schedule)
    if (schedules.length === 0) return []
    return schedules.reduce((all, next) =>
      all.map((times, day) => new Set([...times, ...next[day]])),
    )
  }

  hasPair(first: number, second: number): boolean {
    for (const { indexed } of this.segments) if (indexed.source.hasPair(first, second)) return true
    return false
  }

  closeness(slot: number): number {
    return this.nearness[slot]
  }

  flagsNearby(slot: number): number {
    return this.nearby[slot]
  }

  /** Where the source has only a synonym of one of the claim's words, the claim takes that term. */
  locate(claim: Tokens): this {
    this.reworded = 0
    this.isThorough = true
    for (let at = 0; at < claim.count; at++) this.lookUp(claim, at)
    this.alignments = []
    for (let passage = 0; passage < claim.passageCount; passage++) {
      this.alignments.push(this.align(claim, passage))
    }
    return this
  }

  private findFlags(term: number): number {
    let flags = 0
    for (const { indexed } of this.segments)
      flags |= indexed.source.flags[indexed.source.slotOf(term)]
    return flags
  }

  private lookUp({ terms, flags }: Tokens, at: number): void {
    const known = this.findFlags(terms[at])
    this.slots[at] = at
    this.flags[at] = known
    if (flags[at] & COMPOUND) {
      // Where the source has only "wifi", both halves of "Wi-Fi" take its term.
      if (known === 0 || flags[at - 1] & (NUMBER | COMPOUND) || at === 0) return
      for (let half = Math.max(at - 2, 0); half < at; half++) {
        if (this.flags[half] !== 0) continue
        terms[half] = terms[at]
        this.flags[half] = known
      }
    } else if (known === 0 && !(flags[at] & (NAME | FRAME))) {
      for (const synonym of findSynonyms(terms[at], flags[at])) {
        const found = this.findFlags(synonym.term)
        if (found === 0 || (synonym.pole !== 0 && !(found & synonym.pole))) continue
        terms[at] = synonym.term
        flags[at] = (flags[at] & ~POLAR) | synonym.pole | REWORDED
        this.flags[at] = found
        return
      }
    }
  }

  private align(tokens: Tokens, passage: number): Alignment {
    const [first, end] = [tokens.firstTokens[passage], tokens.firstTokens[passage + 1]]
    const terms: number[] = []
    let weighty = 0
    let known = 0
    for (let at = first; at < end; at++) {
      if (tokens.flags[at] & (FRAME | COMPOUND)) continue
      const bit = findBit(terms, tokens.terms[at]) || 1 << (terms.push(tokens.terms[at]) - 1)
      if (!(tokens.flags[at] & LIGHT)) weighty |= bit
      if (this.flags[at] !== 0) known |= bit
    }
    const sentences = this.findPassages(terms, known, weighty)
    const best = findFullest(sentences, -1, weighty)
    const alignment = {
      claim: new Sentence(tokens, passage, terms, 2 ** terms.length - 1, undefined),
      weighty,
      known,
      sentences,
      best,
    }
    this.noteNearness(tokens, terms, alignment)
    return alignment
  }

  private noteNearness(tokens: Tokens, terms: readonly number[], alignment: Alignment): void {
    const { claim, sentences, best, weighty } = alignment
    const inBest = best?.terms ?? 0
    const inSecond = findFullest(sentences, ~inBest, weighty)?.terms ?? 0
    const { firstTokens } = tokens
    for (let at = firstTokens[claim.passage]; at < firstTokens[claim.passage + 1]; at++) {
      const bit = findBit(terms, tokens.terms[at])
      this.nearness[at] = inBest & bit ? BEST : Number((inSecond & bit) !== 0)
      this.nearby[at] = best && inBest & bit ? best.findFlags(tokens.terms[at]) : 0
      if (!(bit & weighty) || !isStandIn(tokens.flags[at], this.flags[at])) continue
      // A long source has a synonym or an opposite of most words somewhere.
      if (inBest & bit && countBits(inBest & weighty) >= 2) this.reworded++
      else this.flags[at] = 0
    }
  }

  /** A passage with just the terms of the claim's first sentence, in their order. */
  findRepeat(claim: Tokens): Pick<Sentence, 'segment' | 'passage'> | undefined {
    for (const segment of this.segments) {
      const passage = segment.indexed.findPassage(claim)
      if (passage !== undefined) return { segment, passage }
    }
    return undefined
  }

  /** `passage` counts through all segments. */
  private read(passage: number, terms: readonly number[]): Sentence {
    let index = 0
    let own = passage
    while (own >= this.segments[index].indexed.source.tokens.passageCount) {
      own -= this.segments[index++].indexed.source.tokens.passageCount
    }
    const segment = this.segments[index]
    const { tokens } = segment.indexed.source
    const sentence = new Sentence(tokens, own, terms, held[passage], segment)
    if (own > 0 && tokens.flags[tokens.firstTokens[own]] & REFERS_BACK) {
      sentence.reach |= findHeld(tokens, own - 1, terms)
    }
    return sentence
  }

  /** Notes a term in `held` for its first `most` passages. True if it has no more than those. */
  private follow(term: number, bit: number, most: number, touched: number[]): boolean {
    let left = most
    let before = 0
    for (const { indexed } of this.segments) {
      const { source } = indexed
      const { nextUse, passageOf } = source
      for (let use = source.firstUse[source.slotOf(term)]; use !== 0; use = nextUse[use - 1]) {
        if (left-- === 0) return false
        const passage = before + passageOf[use - 1]
        if (held[passage] === 0) touched.push(passage)
        held[passage] |= bit
      }
      before += source.tokens.passageCount
    }
    return true
  }

  /** Returns the terms that were followed to their last use. */
  private followAll(
    terms: readonly number[],
    known: number,
    most: number,
    touched: number[],
  ): number {
    let rare = 0
    for (let index = 0; index < terms.length; index++) {
      const bit = 1 << index
      if (known & bit && this.follow(terms[index], bit, most, touched)) rare |= bit
    }
    return rare
  }

  /** The passages that hold most of the terms, and then the best for the terms that those lack. */
  private findPassages(terms: readonly number[], known: number, weighty: number): Sentence[] {
    const touched: number[] = []
    let rare = this.followAll(terms, known, MOST_USES, touched)
    if (rare === 0) rare = this.followAll(terms, known, MOST_COMMON_USES, touched)
    // A common term was not followed to the end, so ask the passages of the rare ones for it.
    if (rare !== known) this.completeHeld(touched, terms, rare)
    this.isThorough &&= rare !== 0 || known === 0
    const chosen: Sentence[] = []
    let covered = 0
    for (let round = 0; round < 2 * MOST_PASSAGES; round++) {
      const wanted = round < MOST_PASSAGES ? -1 : weighty & ~covered
      let best = -1
      let most = 0
      for (let index = 0; wanted !== 0 && index < touched.length; index++) {
        const holds = held[touched[index]]
        const worth = holds & wanted ? weigh(holds, weighty) : 0
        if (worth <= most) continue
        most = worth
        best = touched[index]
      }
      if (best < 0) break
      chosen.push(this.read(best, terms))
      covered |= held[best]
      held[best] = 0
    }
    for (const passage of touched) held[passage] = 0
    return chosen
  }

  private completeHeld(touched: readonly number[], terms: readonly number[], rare: number): void {
    let before = 0
    for (const { indexed } of this.segments) {
      const { tokens } = indexed.source
      for (const passage of touched) {
        const own = passage - before
        if (own < 0 || own >= tokens.passageCount || !(held[passage] & rare)) continue
        held[passage] = findHeld(tokens, own, terms)
      }
      before += tokens.passageCount
    }
  }
}

function weigh(terms: number, weighty: number): number {
  return countBits(terms) + 2 * countBits(terms & weighty)
}

/** The first of the sentences that hold most of the `wanted` terms. */
function findFullest(
  sentences: readonly Sentence[],
  wanted: number,
  weighty: number,
): Sentence | undefined {
  let fullest: Sentence | undefined
  let most = 0
  for (const sentence of sentences) {
    const worth = weigh(sentence.terms & wanted, weighty)
    if (worth <= most) continue
    most = worth
    fullest = sentence
  }
  return fullest
}

/** Whether the source has a word only as a synonym, or as its opposite. */
function isStandIn(flags: number, known: number): boolean {
  if (flags & REWORDED) return true
  return flags & INVERTED
    ? !(known & INVERTED)
    : (flags & POLAR) !== 0 && (known & POLAR) === INVERTED
}
