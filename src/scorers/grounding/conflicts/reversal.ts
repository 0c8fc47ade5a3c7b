import { FIELD_FALSE, LIGHT } from '../../lexical/tokens.ts'
import { type Alignment, countBits, denies, type Sentence, type Word } from '../alignment.ts'
import { DEAL_TERMS } from '../lexicon.ts'
import * as Mark from '../marks.ts'
import { findSingleTerms, MARGIN, measureCloseness, measureCover, measureFit } from './fit.ts'

/** The nearest word on one side that has one of `terms`, if there is one within `reach`. */
function findShared(word: Word, step: number, terms: number, reach: number): Word | undefined {
  const { words } = word.clause.sentence
  for (
    let at = word.place + step, left = reach;
    left > 0 && at >= 0 && at < words.length;
    at += step, left--
  ) {
    if (words[at].clause !== word.clause) return undefined
    if (words[at].bit & terms && !(words[at].flags & LIGHT)) return words[at]
  }
  return undefined
}

function isDenied({ flags, clause }: Word): boolean {
  return denies(clause) || (flags & FIELD_FALSE) !== 0
}

function opposes(word: Word, twin: Word): boolean {
  const deniedAlike = isDenied(word) === isDenied(twin)
  if ((word.flags ^ twin.flags) & Mark.INVERTED) return deniedAlike && !isConverse(word, twin)
  return !deniedAlike && ((word.flags | twin.flags) & (Mark.NEGATED | FIELD_FALSE)) !== 0
}

/** The terms before a word in its clause. */
function findTermsBefore({ clause, place }: Word): number {
  let terms = 0
  for (const word of clause.sentence.words) {
    if (word.place < place && word.clause === clause && !(word.flags & LIGHT)) terms |= word.bit
  }
  return terms
}

/** "B closes after A" says what "A closes before B" does, and "buy poles" what "poles are sold" does. */
function isConverse(word: Word, twin: Word): boolean {
  const shared = word.clause.terms & twin.clause.terms
  const single = findSingleTerms(word.clause.sentence, twin.clause.sentence) & shared
  const [here, there] = [findTermsBefore(word) & single, findTermsBefore(twin) & single]
  if (DEAL_TERMS.has(word.term)) return here !== there
  return (here & ~there) !== 0 && (there & ~here) !== 0
}

/** Whether the claim speaks of what the twin's sentence sets apart: "but members cannot", "except guide dogs". */
function isException(word: Word, twin: Word): boolean {
  const unmet = word.clause.terms & ~twin.clause.terms
  return twin.clause.sentence.words.some(({ bit, clause, place, flags }) => {
    if (!(bit & unmet) || flags & LIGHT || place < twin.place) return false
    if (clause.flags & Mark.SUPPOSED) return denies(twin.clause)
    return !(clause.terms & word.bit) && denies(clause) && denies(word.clause)
  })
}

/** Whether "before" and "after", say, are said of the same thing. */
function hasSameObject(word: Word, twin: Word): boolean {
  const common = word.clause.terms & twin.clause.terms
  return [1, -1].some((step) => {
    const near = findShared(word, step, common, 2)
    return near !== undefined && near.bit === findShared(twin, step, common, 2)?.bit
  })
}

function hasSameNext(word: Word, twin: Word): boolean {
  const next = findShared(word, 1, -1, 1)
  return next !== undefined && next.bit === findShared(twin, 1, -1, 1)?.bit
}

/** Whether another word of the claim answers to the twin better: "one was guilty, and one acquitted". */
function isMetElsewhere(word: Word, twin: Word): boolean {
  const fit = (each: Word): number => countBits(each.clause.terms & twin.clause.terms)
  return word.clause.sentence.words.some(
    (other) =>
      other !== word && other.bit === word.bit && !opposes(other, twin) && fit(other) >= fit(word),
  )
}

const TURNED = Mark.NEGATED | Mark.INVERTED | FIELD_FALSE

/** The claim's terms that have one of the flags, in the claim or in a passage beside it. */
function findTermsWith(wanted: number, { claim, sentences }: Alignment): number {
  let terms = claim.findTerms(wanted)
  for (const sentence of sentences) terms |= sentence.findTerms(wanted)
  return terms
}

/** The same term in the source, if it is opposed to the word where it fits best. */
function findOpponent(word: Word, sentences: readonly Sentence[]): Word | undefined {
  let agreeing = -1
  let opposing = -1
  let opponent: Word | undefined
  for (const sentence of sentences) {
    if (!(sentence.terms & word.bit)) continue
    for (const twin of sentence.words) {
      if (twin.bit !== word.bit) continue
      const fit = measureFit(word, twin.clause, word.bit) + (hasSameNext(word, twin) ? MARGIN : 0)
      if (!opposes(word, twin)) agreeing = Math.max(agreeing, fit)
      else if (fit > opposing) {
        opposing = fit
        opponent = twin
      }
    }
  }
  return opposing > agreeing ? opponent : undefined
}

/** A negation added or dropped, or a word turned into its opposite. */
export function findReversal(alignment: Alignment): number {
  const { claim, sentences, weighty, known } = alignment
  const suspects = findTermsWith(TURNED, alignment) & known
  if (suspects === 0) return 0
  let strongest = 0
  for (const word of claim.words) {
    if (!(word.bit & suspects) || word.flags & Mark.REWORDED || word.clause.flags & Mark.SUPPOSED)
      continue
    const twin = findOpponent(word, sentences)
    if (twin === undefined || isException(word, twin) || isMetElsewhere(word, twin)) continue
    if (word.flags & LIGHT && word.flags & Mark.POLAR && !hasSameObject(word, twin)) continue
    const { sentence } = twin.clause
    // "Safe" need not be in a sentence that says "avoid".
    const excused = findTermsWith(Mark.POLAR, alignment) & ~sentence.reach
    const counted = (weighty & ~excused) | word.bit
    const cover = measureCover(word, sentence, counted, known, Math.min(2, countBits(counted)))
    strongest = Math.max(strongest, cover * measureCloseness(word, twin, weighty))
  }
  return strongest
}
