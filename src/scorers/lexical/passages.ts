import { COMPOUND, FRAME, type Tokens } from './tokens.ts'

/** What a search reads of a `Source`. */
type IndexedSource = Record<
  'flags' | 'firstUse' | 'nextUse' | 'passageOf' | 'slots',
  Int32Array
> & {
  tokens: Tokens
  slotOf(term: number): number
}

/** A term is followed into this many passages at most, which keeps the whole cost linear. */
const MOST_USES = 12
const VOTE = 4
/** A term that only one passage holds says more about where to look. */
const RARE_VOTE = 5
const LAST_STAMP = 2 ** 30

export const BEST = 2

/** Finds the two passages of a source that hold most of a claim's terms. */
export class PassageSearch {
  /** The passage that holds most; -1 if none holds any. */
  best = -1
  /** For each token of the claim, its slot in the source. */
  slots = new Int32Array(0)
  private votes = new Int32Array(0)
  private voted = new Int32Array(0)
  /** For each slot: the stamp of the last chosen passage that held it, and its flags there. */
  private seenIn = new Int32Array(0)
  private seenAs = new Int32Array(0)
  /** Rises with each search, so that nothing needs clearing. */
  private stamp = 0

  run(claim: Tokens, source: IndexedSource): this {
    this.makeRoom(claim, source)
    this.findSlots(claim, source)
    this.stamp += BEST
    this.best = this.vote(claim, source)
    this.mark(source, this.best, this.stamp + BEST)
    this.mark(source, this.vote(claim, source), this.stamp + 1)
    return this
  }

  /** `BEST` if the term is in the best passage, 1 if only in the one that adds most, else 0. */
  closeness(slot: number): number {
    return Math.max(this.seenIn[slot] - this.stamp, 0)
  }

  /** The flags of a term in the closer of the two passages that holds it. */
  flagsNearby(slot: number): number {
    return this.seenAs[slot]
  }

  private makeRoom(claim: Tokens, source: IndexedSource): void {
    if (this.slots.length < claim.count) this.slots = new Int32Array(2 * claim.count)
    if (this.votes.length < source.tokens.passageCount) {
      this.votes = new Int32Array(2 * source.tokens.passageCount)
      this.voted = new Int32Array(this.votes.length)
    }
    if (this.seenIn.length < source.flags.length || this.stamp > LAST_STAMP) {
      this.seenIn = new Int32Array(source.flags.length)
      this.seenAs = new Int32Array(source.flags.length)
      this.stamp = 0
    }
  }

  /** Where the source has only "wifi", both halves of "Wi-Fi" take its slot. */
  private findSlots(claim: Tokens, source: IndexedSource): void {
    const { slots } = this
    for (let at = 0; at < claim.count; at++) {
      slots[at] = source.slotOf(claim.terms[at])
      if (!(claim.flags[at] & COMPOUND) || source.flags[slots[at]] === 0) continue
      for (let half = Math.max(at - 2, 0); half < at; half++) {
        if (source.flags[slots[half]] === 0) slots[half] = slots[at]
      }
    }
  }

  /** The passage with most of the terms that no passage chosen so far holds. */
  private vote(claim: Tokens, source: IndexedSource): number {
    const { votes, voted, slots } = this
    const { firstUse, nextUse, passageOf } = source
    let winner = -1
    let most = 0
    let touched = 0
    for (let at = 0; at < claim.count; at++) {
      let use = firstUse[slots[at]]
      if (use === 0 || claim.flags[at] & (FRAME | COMPOUND) || this.closeness(slots[at]) > 0)
        continue
      const weight = nextUse[use - 1] === 0 ? RARE_VOTE : VOTE
      for (let left = MOST_USES; use !== 0 && left > 0; left--, use = nextUse[use - 1]) {
        const passage = passageOf[use - 1]
        if (votes[passage] === 0) voted[touched++] = passage
        votes[passage] += weight
        if (votes[passage] > most) {
          most = votes[passage]
          winner = passage
        }
      }
    }
    for (let index = 0; index < touched; index++) votes[voted[index]] = 0
    return winner
  }

  private mark(source: IndexedSource, passage: number, stamp: number): void {
    if (passage < 0) return
    const { seenIn, seenAs } = this
    const { firstTokens, flags } = source.tokens
    for (let token = firstTokens[passage]; token < firstTokens[passage + 1]; token++) {
      const slot = source.slots[token]
      if (seenIn[slot] > stamp) continue
      seenAs[slot] = flags[token] | (seenIn[slot] === stamp ? seenAs[slot] : 0)
      seenIn[slot] = stamp
    }
  }
}
