// Finds the words that a reader should look at when they compare a claim with its passage.
import type { Span } from '../claims/claim.ts'

/** A number, one Chinese or Japanese character, or a word. */
const WORD = /\d+(?:[.,:]\d+)*|[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]|[\p{L}\p{M}]+(?:['’]t)?/gu
const NEGATION =
  /^(?:no|not|never|none|nor|without|cannot|\p{L}+n['’]t|nicht|kein\p{L}*|ne|pas|sans|nunca|sin|不|没|无)$/iu
const FILLER = new Set(
  `also although among based been being between both could does each even from have however include includes including
  into more most only other over provided same should some such than that their them then there these they this those
  through very were what when where which while will with within would your`.split(/\s+/),
)
/** Words that begin alike count as one, which stands in for stemming in any language. */
const STEM_LENGTH = 5

interface Word {
  span: Span
  key: string
  /** A number or a negation: a claim turns on these. */
  isDecisive: boolean
  isContent: boolean
}

function readWords(text: string): Word[] {
  return [...text.matchAll(WORD)].map(({ 0: word, index }) => {
    const lower = word.toLowerCase()
    const [isNumber, isNegation] = [/^\d/.test(word), NEGATION.test(word)]
    const stem = isNumber ? word.replaceAll(',', '') : lower.replace(/s$/, '').slice(0, STEM_LENGTH)
    const isLong = word.length > 3 || !/^\p{sc=Latin}/u.test(word) || /^\p{Lu}{2}/u.test(word)
    return {
      span: [index, index + word.length],
      key: isNegation ? 'not' : stem,
      isDecisive: isNumber || isNegation,
      isContent: isLong && !FILLER.has(lower),
    }
  })
}

export interface Differences {
  /** The claim's words that the passage lacks. */
  inClaim: Span[]
  /** The passage's numbers and negations that the claim lacks. Its other extra words are harmless. */
  inPassage: Span[]
}

export function findDifferences(claim: string, passage: string): Differences {
  const [claimed, given] = [readWords(claim), readWords(passage)]
  const missingFrom = (words: Word[], others: Word[]): Word[] => {
    const keys = new Set(others.map(({ key }) => key))
    return words.filter(({ key }) => !keys.has(key))
  }
  const added = missingFrom(claimed, given).filter((word) => word.isContent || word.isDecisive)
  const hasOtherNumber = added.some(({ key }) => /^\d/.test(key))
  const dropped = missingFrom(given, claimed).filter(
    ({ key, isDecisive }) => isDecisive && (key === 'not' || hasOtherNumber),
  )
  return { inClaim: added.map(({ span }) => span), inPassage: dropped.map(({ span }) => span) }
}
