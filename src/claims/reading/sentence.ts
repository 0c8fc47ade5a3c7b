import type { Grammar } from './grammar.ts'
import type { Place } from './place.ts'

/** A claim as the rules see it. */
export interface Sentence {
  original: string
  /** Normalised. */
  text: string
  place: Place
  grammar: Grammar
  /** A `title` is a line in bold, and a `bare` line has neither markup nor a stop. */
  form: 'heading' | 'title' | 'header' | 'lead-in' | 'bare' | 'question' | 'sentence'
  isFirst: boolean
}

const LEAD_IN = /[:：]\s*$/
const QUESTION = /[?？][^\p{L}\d]*$/u
const STOP = /[.!。！…;,][^\p{L}\d]*$/u
const ALL_BOLD = /^(\*\*|__)[^*_]+\1[:：]?$/

/** `above` is the place of the claim before. */
export function findForm(
  { original, text, place }: Pick<Sentence, 'original' | 'text' | 'place'>,
  above?: Place,
): Sentence['form'] {
  if (place.level > 0) return 'heading'
  if (place.isRow) return above?.isRow && !place.startsParagraph ? 'sentence' : 'header'
  const ending = text.slice(-8)
  if (QUESTION.test(ending)) return 'question'
  const hasStop = STOP.test(ending)
  if (place.startsLine && !hasStop && ALL_BOLD.test(original)) return 'title'
  if (LEAD_IN.test(ending)) return 'lead-in'
  return place.startsLine && !place.item && !hasStop ? 'bare' : 'sentence'
}

export function endsInColon({ text }: Sentence): boolean {
  return LEAD_IN.test(text.slice(-8))
}
