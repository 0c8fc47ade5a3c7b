import { BEST, type PassageSearch } from './passages.ts'
import { compareSchedules, readSchedule, type Schedule } from './schedule.ts'
import {
  AFFIRMED,
  AFTERNOON,
  COMPOUND,
  DATE,
  DENIED,
  FIELD_FALSE,
  FIELD_NULL,
  FIELD_SET,
  FIELDS,
  FRAME,
  LIGHT,
  MORNING,
  NAME,
  NUMBER,
  STANCES,
  TIME,
  type Tokens,
} from './tokens.ts'
import { LIST_OPENER_TERMS } from './vocabulary.ts'

/** Where a claim's tokens are in a source. */
export interface Located extends Pick<PassageSearch, 'closeness' | 'flagsNearby'> {
  readonly slots: ArrayLike<number>
}

/** What a claim is compared with. */
export interface ComparedSource {
  locate(claim: Tokens): Located
  /** By slot: the flags of all of a term's tokens together. 0 for a term that is absent. */
  readonly flags: ArrayLike<number>
  readonly schedule: Schedule
  hasPair(first: number, second: number): boolean
}

/** Counts of what a source does and does not hold of one claim. "Words" include numbers. */
export class Support {
  words = 0
  found = 0
  inBestPassage = 0
  inTwoPassages = 0
  /** Missing words that directly follow another missing word. */
  missingInRuns = 0
  /** Missing words after an opening such as "including". */
  missingInLists = 0
  endsMissing = false
  pairs = 0
  pairsFound = 0
  framing = 0
  numbers = 0
  numbersMissing = 0
  /** In the source, but beside neither of the words that the claim puts them with. */
  numbersMoved = 0
  times = 0
  /** Whether the source gives the same times for the same days of the week: 1, -1, or 0 if silent. */
  hours = 0
  names = 0
  namesMissing = 0
  /** Of the words shared with the best passage, how many the claim denies, and the passage. */
  claimDenies = 0
  passageDenies = 0
  /** Words that name a field of the source; those that go against its value; those with none. */
  fields = 0
  fieldsOpposed = 0
  fieldsUnknown = 0
  /** Of the last two kinds, those that no prose in the source backs either. */
  fieldsUnbacked = 0

  constructor(claim: Tokens, source: ComparedSource) {
    const search = source.locate(claim)
    let previous = -1
    let inList = false
    for (let at = 0; at < claim.count; at++) {
      const flags = claim.flags[at]
      if (flags & COMPOUND) continue
      if (flags & FRAME) {
        this.framing++
        previous = -1
        continue
      }
      const slot = search.slots[at]
      const known = agreesOnTime(flags, source.flags[slot]) ? source.flags[slot] : 0
      const paired =
        known !== 0 && previous >= 0 && source.hasPair(claim.terms[previous], claim.terms[at])
      if (previous >= 0) this.pairs++
      if (paired) this.pairsFound++
      previous = at
      if (flags & LIGHT) {
        inList ||= LIST_OPENER_TERMS.includes(claim.terms[at])
        continue
      }
      this.countWord(flags)
      if (known === 0) this.countMissing(flags, inList)
      else this.countFound(flags, search, slot)
      if (known & FIELDS && !(flags & NUMBER)) this.countField(flags, known)
      if (known !== 0 && flags & NUMBER && !paired && !leadsPair(claim, at, source))
        this.numbersMoved++
    }
    if (this.times > 0) this.hours = compareSchedules(readSchedule(claim), source.schedule)
  }

  private countWord(flags: number): void {
    this.words++
    if (flags & NUMBER) this.numbers++
    if (flags & TIME) this.times++
    if (flags & NAME) this.names++
  }

  private countMissing(flags: number, inList: boolean): void {
    if (inList) this.missingInLists++
    if (this.endsMissing) this.missingInRuns++
    this.endsMissing = true
    if (flags & (NUMBER | DATE)) this.numbersMissing++
    if (flags & NAME) this.namesMissing++
  }

  private countFound(flags: number, search: Located, slot: number): void {
    this.found++
    this.endsMissing = false
    const closeness = search.closeness(slot)
    if (closeness > 0) this.inTwoPassages++
    if (closeness !== BEST) return
    this.inBestPassage++
    const there = search.flagsNearby(slot) & STANCES
    if (denies(flags)) this.claimDenies++
    // A word that the passage both affirms and denies agrees with either.
    if (denies(there) && (denies(flags) || !(there & (AFFIRMED | FIELD_SET)))) this.passageDenies++
  }

  private countField(flags: number, known: number): void {
    const values = known & FIELDS
    const denied = denies(flags)
    this.fields++
    if (values === FIELD_NULL) this.fieldsUnknown++
    else if (denied ? values === FIELD_SET : !(values & FIELD_SET)) this.fieldsOpposed++
    else return
    if (!(known & (denied ? DENIED : AFFIRMED))) this.fieldsUnbacked++
  }
}

function denies(flags: number): boolean {
  return (flags & (DENIED | FIELD_FALSE)) !== 0
}

function agreesOnTime(flags: number, known: number): boolean {
  return !(flags & TIME) || !(known & TIME) || (flags & known & (MORNING | AFTERNOON)) !== 0
}

function leadsPair(claim: Tokens, at: number, source: ComparedSource): boolean {
  return at + 1 < claim.count && source.hasPair(claim.terms[at], claim.terms[at + 1])
}
