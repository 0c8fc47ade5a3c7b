import { DATE, DENIED, FIELD_FALSE, FIELDS, LIGHT, NAME, NUMBER, TIME } from '../lexical/tokens.ts'
import { type Alignment, type Clause, countBits, type Sentence, type Word } from './alignment.ts'
import * as Mark from './marks.ts'

// Each check gives from 0 to 1: the share of the claim's words that the conflicting passage has.

/** What a term counts for if it is in another clause: of the source's sentence, or of the claim. */
const ELSEWHERE_IN_SOURCE = 0.6
const ELSEWHERE_IN_CLAIM = 0.3
/** A shorter clause, such as an item of a list, is judged with the rest of its sentence. */
const FEWEST_TERMS = 3

function weigh({ terms, sentence }: Clause, wanted: number): number {
  return (
    countBits(terms & wanted) + ELSEWHERE_IN_SOURCE * countBits(sentence.reach & wanted & ~terms)
  )
}

/** How well a clause of the source fits the words around `word`, with the terms `without` left out. */
function measureFit({ clause }: Word, there: Clause, without: number): number {
  const own = clause.terms & ~without
  const rest = clause.sentence.terms & ~clause.terms & ~without
  return weigh(there, own) + ELSEWHERE_IN_CLAIM * weigh(there, rest)
}

/** The share of the terms around `word` that a sentence holds; 0 unless it holds `fewest`. */
function measureCover({ clause }: Word, there: Sentence, counted: number, fewest: number): number {
  const own = clause.terms & counted
  const wanted = countBits(own) >= FEWEST_TERMS ? own : clause.sentence.terms & counted
  const found = countBits(there.reach & wanted)
  return found < fewest ? 0 : found / countBits(wanted)
}

/** The nearest word on one side that the other sentence has too, if there is one within `reach`. */
function findShared(word: Word, step: number, other: Sentence, reach: number): Word | undefined {
  const { words } = word.clause.sentence
  for (let distance = 1; distance <= reach; distance++) {
    const near = words[word.place + step * distance]
    if (near === undefined || near.clause !== word.clause) return undefined
    if (near.bit & other.terms && !(near.flags & LIGHT)) return near
  }
  return undefined
}

function isDenied({ flags, clause }: Word): boolean {
  return clause.denies || (flags & FIELD_FALSE) !== 0
}

function opposes(word: Word, twin: Word): boolean {
  const deniedAlike = isDenied(word) === isDenied(twin)
  if ((word.flags ^ twin.flags) & Mark.INVERTED) return deniedAlike && !isConverse(word, twin)
  return !deniedAlike && ((word.flags | twin.flags) & (Mark.NEGATED | FIELD_FALSE)) !== 0
}

/** "B closes after A" says what "A closes before B" does. */
function isConverse(word: Word, twin: Word): boolean {
  const next = findShared(word, 1, twin.clause.sentence, 3)
  const other = findShared(twin, 1, word.clause.sentence, 3)
  if (next === undefined || other === undefined) return false
  const isBefore = ({ clause, place }: Word, bit: number): boolean =>
    clause.sentence.words.some((each) => each.bit === bit && each.place < place)
  return next.bit !== other.bit && isBefore(twin, next.bit) && isBefore(word, other.bit)
}

/** A negation added or dropped, or a word turned into its opposite. */
export function findReversal({ claim, sentences, weighty }: Alignment): number {
  let suspects = 0
  let polar = 0
  for (const { words } of [claim, ...sentences]) {
    for (const { flags, bit } of words) {
      if (flags & (Mark.NEGATED | Mark.INVERTED | FIELD_FALSE)) suspects |= bit
      if (flags & Mark.POLAR) polar |= bit
    }
  }
  let strongest = 0
  for (const word of claim.words) {
    if (!(word.bit & suspects)) continue
    let agreeing = -1
    let opposing = -1
    let against = claim
    for (const sentence of sentences) {
      if (!(sentence.terms & word.bit)) continue
      for (const twin of sentence.words) {
        if (twin.bit !== word.bit) continue
        const fit = measureFit(word, twin.clause, word.bit)
        if (!opposes(word, twin)) agreeing = Math.max(agreeing, fit)
        else if (fit > opposing) {
          opposing = fit
          against = sentence
        }
      }
    }
    if (opposing <= agreeing) continue
    // "Safe" need not be in a sentence that says "avoid".
    const counted = (weighty & ~(polar & ~against.reach)) | word.bit
    strongest = Math.max(
      strongest,
      measureCover(word, against, counted, Math.min(2, countBits(counted))),
    )
  }
  return strongest
}

const KINDS = NUMBER | TIME | DATE

function isCapitalised({ flags }: Word): boolean {
  return (flags & Mark.CAPITAL) !== 0 && !(flags & (KINDS | LIGHT))
}

function isSameKind(word: Word, rival: Word): boolean {
  if (word.flags & KINDS) return (word.flags & KINDS) === (rival.flags & KINDS)
  return isCapitalised(rival)
}

function continuesName(word: Word | undefined, before: Word | undefined): boolean {
  if (word === undefined || before === undefined || word.flags & (Mark.LINK | Mark.OPENS_CLAUSE))
    return false
  return isCapitalised(word) && isCapitalised(before) && !((word.flags ^ before.flags) & FIELDS)
}

/** A number, or all the words of a name, with the terms on either side. */
interface Detail {
  terms: number
  before: number
  after: number
}

function readDetail({ clause, place }: Word): Detail {
  const { words } = clause.sentence
  let first = place
  let last = place
  while (continuesName(words[first], words[first - 1])) first--
  while (continuesName(words[last + 1], words[last])) last++
  let terms = 0
  for (let at = first; at <= last; at++) terms |= words[at].bit
  const findTerm = (at: number): number => (words[at]?.clause === clause ? words[at].term : 0)
  return { terms, before: findTerm(first - 1), after: findTerm(last + 1) }
}

function sharesSlot(one: Detail, other: Detail): boolean {
  return (
    (one.before !== 0 && one.before === other.before) ||
    (one.after !== 0 && one.after === other.after)
  )
}

export interface Replacement {
  /** The source has the claim's number or name, and gives it to something else. */
  moved: number
  /** The source lacks it. */
  replaced: number
}

/** The source says the same with another number, date or name in this one's place. */
export function findReplacement({ claim, sentences, weighty, known }: Alignment): Replacement {
  const found = { moved: 0, replaced: 0 }
  for (const word of claim.words) {
    const isKnown = (word.bit & known) !== 0
    if (word.bit === 0 || word.flags & LIGHT || isDenied(word)) continue
    if (!(word.flags & (KINDS | NAME)) && !(isKnown && isCapitalised(word))) continue
    const detail = readDetail(word)
    let own = 0
    let ownDetail = detail
    for (const sentence of sentences) {
      if (!(sentence.reach & detail.terms)) continue
      for (const twin of sentence.words) {
        if (!(twin.clause.terms & detail.terms) && sentence.terms & detail.terms) continue
        const fit = measureFit(word, twin.clause, detail.terms)
        if (twin.bit & detail.terms && fit >= own) ownDetail = readDetail(twin)
        own = Math.max(own, fit)
      }
    }
    for (const sentence of sentences) {
      const cover = measureCover(word, sentence, weighty & ~detail.terms, 1)
      if (cover < 0.5) continue
      for (const rival of sentence.words) {
        if (rival.bit & word.clause.terms || !isSameKind(word, rival) || rival.flags & DENIED)
          continue
        // Both are items of a list in the claim.
        if (rival.bit !== 0 && countBits(word.clause.terms) < FEWEST_TERMS) continue
        if (measureFit(word, rival.clause, detail.terms) <= own) continue
        const other = readDetail(rival)
        if (
          other.terms & word.clause.terms ||
          !(sharesSlot(other, detail) || sharesSlot(other, ownDetail))
        )
          continue
        const kind = detail.terms & known ? 'moved' : 'replaced'
        found[kind] = Math.max(found[kind], cover)
      }
    }
  }
  return found
}

function findLink(word: Word | undefined): number {
  return word === undefined ? -1 : word.flags & Mark.LINK
}

/** Whether two parties have changed places around the words from `first` to `last` of the claim. */
function isSwappedAround(
  claim: Sentence,
  there: Sentence,
  places: number[],
  first: number,
  last: number,
): boolean {
  const start = places[first]
  const end = places[last]
  const left = findShared(claim.words[first], -1, there, 2)
  const right = findShared(claim.words[last], 1, there, 2)
  if (left === undefined || right === undefined || (left.flags ^ right.flags) & NUMBER) return false
  const [leftThere, rightThere] = [places[left.place], places[right.place]]
  if (leftThere < 0 || rightThere < 0) return false
  if (there.words[leftThere].clause !== there.words[rightThere].clause) return false
  const link = findLink(claim.words[last + 1])
  const linkThere = findLink(there.words[end + 1])
  if (leftThere < start && rightThere > end) {
    // "Was bought by" for "bought".
    const [passive, active] =
      link === Mark.BY ? [claim.words[first], linkThere] : [there.words[start], link]
    return (
      (link === Mark.BY) !== (linkThere === Mark.BY) &&
      active === 0 &&
      findLink(passive) === Mark.BE &&
      !(right.flags & NUMBER)
    )
  }
  if (!(leftThere > end && rightThere < start)) return false
  return link === linkThere && link !== Mark.JOINED && link !== Mark.BE
}

/** "From B to A" for "from A to B". */
function isTurnedRound(claim: Sentence, there: Sentence, places: number[]): boolean {
  const goes = (from: number, to: number): boolean =>
    claim.words.some(
      (word) => findLink(word) === from && findLink(there.words[places[word.place]]) === to,
    )
  return goes(Mark.FROM, Mark.TO) && goes(Mark.TO, Mark.FROM)
}

/** For each word of the claim, its place in a sentence; -1 unless each of the two has it just once. */
function findPlaces(claim: Sentence, there: Sentence): number[] {
  let repeated = 0
  for (const { words } of [claim, there]) {
    let seen = 0
    for (const { bit } of words) {
      repeated |= seen & bit
      seen |= bit
    }
  }
  return claim.words.map(({ bit }) =>
    bit & there.terms & ~repeated ? there.words.findIndex((twin) => twin.bit === bit) : -1,
  )
}

/** Who did what to whom is the other way round in the sentence that shares most with the claim. */
export function findSwap({ claim, sentences, weighty }: Alignment): number {
  const [there] = sentences
  if (there === undefined) return 0
  const cover = countBits(there.reach & weighty) / countBits(weighty)
  if (!(cover >= 0.5)) return 0
  const places = findPlaces(claim, there)
  if (isTurnedRound(claim, there, places)) return cover
  const { words } = claim
  for (let first = 1; first < words.length - 1; first++) {
    for (let last = first; last < words.length - 1 && places[last] >= 0; last++) {
      const { flags } = words[last]
      if (last > first && places[last] !== places[last - 1] + 1) break
      if (flags & Mark.MUTUAL || (flags ^ there.words[places[last]].flags) & Mark.INVERTED) break
      if (last === first && flags & (NAME | NUMBER) && !(flags & Mark.LINK)) break
      if (isSwappedAround(claim, there, places, first, last))
        return measureCover(words[first], there, weighty, 3)
    }
  }
  return 0
}
