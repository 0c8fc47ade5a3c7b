import { LIGHT, NUMBER } from '../../lexical/tokens.ts'
import { type Alignment, countBits, denies, type Sentence, type Word } from '../alignment.ts'
import * as Mark from '../marks.ts'
import { LONGEST_SIMPLE, measureCloseness, measureCover } from './fit.ts'

/** Whether a sentence sets a bound, as "above 50 euros" does, that the claim leaves out. */
function hasUnmetBound({ words }: Sentence): boolean {
  return words.some(
    ({ flags, bit }, at) =>
      flags & NUMBER &&
      bit === 0 &&
      at > 0 &&
      words[at - 1].flags & LIGHT &&
      words[at - 1].flags & Mark.POLAR,
  )
}

/** Whether a sentence narrows a word down, as in "disabled visitors", and the claim does not. */
function hasUnmetModifier({ words }: Sentence, bit: number): boolean {
  const at = words.findIndex((word) => word.bit === bit)
  if (at < 1 || words[at].flags & (Mark.LINK | Mark.OPENS_CLAUSE)) return false
  const modifier = words[at - 1]
  const opensPhrase = modifier.flags & (Mark.LINK | Mark.OPENS_CLAUSE)
  return modifier.bit === 0 && opensPhrase !== 0 && !(modifier.flags & (LIGHT | NUMBER))
}

function isOverreach({ flags, bit, clause }: Word, there: Sentence): boolean {
  const isGeneral = (there.flags & Mark.UNIVERSAL) !== 0
  const isLimited = (there.flags & Mark.LIMITED) !== 0
  if (flags & Mark.ONLY) return isGeneral && !isLimited && !(there.terms & bit)
  if (!(flags & Mark.UNIVERSAL) || isGeneral || clause.sentence.flags & Mark.LIMITED) return false
  return isLimited || hasUnmetBound(there) || hasUnmetModifier(there, bit)
}

/** The claim says "all" or "always" where the source sets a limit, or "only" where it says "both". */
export function findOverreach({
  claim,
  sentences,
  best: fullest,
  weighty,
  known,
}: Alignment): number {
  if (!(claim.flags & (Mark.UNIVERSAL | Mark.ONLY))) return 0
  let strongest = 0
  for (const word of claim.words) {
    // What "only" is said of may be the claim's rarest word, and so choose the best passage.
    const best =
      word.flags & Mark.ONLY
        ? sentences.find(({ terms }) => !(weighty & known & ~word.bit & ~terms))
        : fullest
    if (best === undefined || denies(word.clause) || !isOverreach(word, best)) continue
    const twin = best.words.find(({ bit }) => bit & word.clause.terms & weighty)
    if (twin === undefined) continue
    const counted = weighty & ~(word.bit & ~best.terms)
    const cover = measureCover(word, best, counted, known, Math.min(2, countBits(counted)))
    const isSimple = countBits(weighty) <= LONGEST_SIMPLE
    strongest = Math.max(
      strongest,
      isSimple ? cover : cover * measureCloseness(word, twin, weighty),
    )
  }
  return strongest
}
