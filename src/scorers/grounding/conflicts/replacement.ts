import { DATE, FIELDS, LIGHT, NAME, NUMBER, TIME } from '../../lexical/tokens.ts'
import { type Alignment, countBits, denies, type Sentence, type Word } from '../alignment.ts'
import { findKinds } from '../lexicon.ts'
import * as Mark from '../marks.ts'
import {
  FEWEST_TERMS,
  LONGEST_SIMPLE,
  LOOSE,
  MARGIN,
  measureCloseness,
  measureCover,
  measureFit,
} from './fit.ts'

const KINDS = NUMBER | TIME | DATE

function isCapitalised({ flags }: Word): boolean {
  return (flags & Mark.CAPITAL) !== 0 && !(flags & (KINDS | LIGHT))
}

function continuesName(word: Word | undefined, before: Word | undefined): boolean {
  if (word === undefined || before === undefined || word.flags & (Mark.LINK | Mark.OPENS_CLAUSE))
    return false
  return isCapitalised(word) && isCapitalised(before) && !((word.flags ^ before.flags) & FIELDS)
}

/** A word, or all the words of a name, with the terms on either side. */
interface Detail {
  terms: number
  before: number
  after: number
}

function readDetail({ clause, place }: Word): Detail {
  const { words } = clause.sentence
  let first = place
  let last = place
  while (first > 0 && continuesName(words[first], words[first - 1])) first--
  while (last + 1 < words.length && continuesName(words[last + 1], words[last])) last++
  let terms = 0
  for (let at = first; at <= last; at++) terms |= words[at].bit
  const before = first > 0 && words[first - 1].clause === clause ? words[first - 1].term : 0
  const after =
    last + 1 < words.length && words[last + 1].clause === clause ? words[last + 1].term : 0
  return { terms, before, after }
}

function sharesSlot(one: Detail, other: Detail): boolean {
  return (
    (one.before !== 0 && one.before === other.before) ||
    (one.after !== 0 && one.after === other.after)
  )
}

/**
 * Whether `rival` is of the kind of `word`, and stands where it does: in the claim, or as `twin` in
 * the source. The less sure the kind, the more of the rest must agree.
 */
function canReplace(word: Word, rival: Word, twin: Word | undefined): boolean {
  const [here, there] = [readDetail(word), readDetail(rival)]
  if (there.terms & word.clause.terms) return false
  const isInPlace = sharesSlot(here, there)
  const isParallel = twin !== undefined && sharesSlot(readDetail(twin), there)
  const isValue = (rival.clause.flags & FIELDS) !== 0 && !(rival.flags & FIELDS)
  if (word.flags & KINDS) {
    const hasOtherUnit = here.after !== there.after && here.after !== 0 && there.after !== 0
    if (twin === undefined) return isInPlace && !hasOtherUnit
    // A table has "seats: 5" for "5 seats".
    return isInPlace || isParallel || (isValue && here.after !== 0 && here.after === there.before)
  }
  if (findKinds(word.term) & findKinds(rival.term)) return isInPlace

  const { words, terms } = word.clause.sentence
  const isShort = words.length <= LONGEST_SIMPLE + 1
  const isSameOtherwise = (terms & ~here.terms & ~rival.clause.sentence.reach) === 0
  const isExact = isInPlace && isShort && isSameOtherwise
  if (twin === undefined) return isExact && (word.flags & rival.flags & NAME) !== 0
  const isNamed = (word.flags | twin.flags) & NAME && (rival.flags & NAME || rival.place === 0)
  if (isCapitalised(word) && isCapitalised(rival) && (isNamed || isValue)) {
    return isParallel || (isInPlace && (isShort || isSameOtherwise))
  }
  return isExact && isParallel && !(word.flags & Mark.REWORDED)
}

/** Where the source has a detail of the claim with most of the words around it, and how well it fits. */
function findTwin(
  word: Word,
  terms: number,
  sentences: readonly Sentence[],
): { fit: number; twin?: Word } {
  let best = 0
  let twin: Word | undefined
  for (const sentence of sentences) {
    if (!(sentence.reach & terms)) continue
    for (const each of sentence.words) {
      // A sentence that refers back to the detail has it in every clause.
      if (sentence.terms & terms && !(each.bit & terms)) continue
      const fit = measureFit(word, each.clause, terms)
      if (fit < best) continue
      best = fit
      if (each.bit & terms) twin = each
    }
  }
  return { fit: best, twin }
}

/** Whether a sentence gives the twin to something that the claim does not mention there. */
function hasOwnSubject(word: Word, twin: Word): boolean {
  const { words, flags } = twin.clause.sentence
  const [{ clause: opening }] = words
  // "A costs 9 and holds 5" has its subject in the first clause, unlike "A takes 9, and B takes 5".
  const inherits = (opening.terms & twin.clause.terms) === 0
  return words.some(
    (other) =>
      !(other.bit & word.clause.terms) &&
      !(other.flags & LIGHT) &&
      (other.clause === twin.clause || flags & FIELDS || (inherits && other.clause === opening)),
  )
}

/** A rival that the claim has too must stand in a like place there: "A has 2, and B has 1". */
function isAccountedFor(word: Word, rival: Word): boolean {
  if (rival.bit === 0) return false
  if (countBits(word.clause.terms) < FEWEST_TERMS) return true
  const here = readDetail(word)
  return !word.clause.sentence.words.some(
    (other) => other.bit === rival.bit && sharesSlot(readDetail(other), here),
  )
}

/** Whether a word could have been put in another's place, in a way that this check can see. */
function isSuspect(word: Word, { claim, weighty, known }: Alignment): boolean {
  if (!(word.bit & weighty) || denies(word.clause)) return false
  if (word.flags & (KINDS | NAME)) return true
  const isPlain = word.flags & Mark.CAPITAL || claim.words.length <= LONGEST_SIMPLE + 1
  return (isPlain && (word.bit & known) !== 0) || findKinds(word.term) !== 0
}

function measureReplacement(word: Word, { sentences, weighty, known }: Alignment): number {
  const { terms } = readDetail(word)
  let strongest = 0
  let own: ReturnType<typeof findTwin> | undefined
  for (const sentence of sentences) {
    const cover = measureCover(word, sentence, weighty & ~terms, known, 1)
    if (cover < LOOSE) continue
    own ??= findTwin(word, terms, sentences)
    const { fit, twin } = own
    if (twin !== undefined && !hasOwnSubject(word, twin)) return 0
    for (const rival of sentence.words) {
      const { bit, flags, clause } = rival
      if (clause.terms & terms || bit & word.clause.terms || (flags ^ word.flags) & KINDS) continue
      if (flags & LIGHT || denies(clause) || measureFit(word, clause, terms) <= fit + MARGIN)
        continue
      if (!canReplace(word, rival, twin) || isAccountedFor(word, rival)) continue
      strongest = Math.max(strongest, cover * measureCloseness(word, rival, weighty & ~terms))
    }
  }
  return strongest
}

/** The source says the same with another number, name or thing in the place of one of the claim's. */
export function findReplacement(alignment: Alignment): number {
  let strongest = 0
  for (const word of alignment.claim.words) {
    if (isSuspect(word, alignment))
      strongest = Math.max(strongest, measureReplacement(word, alignment))
  }
  return strongest
}
