import { STOP_WORDS, type StopWords } from './languages.ts'

function gather(field: keyof StopWords): Set<string> {
  return new Set(Object.values(STOP_WORDS).flatMap((words) => words[field]?.split(/\s+/) ?? []))
}

const LEADING = gather('leading')
const BEFORE_NUMBER = gather('beforeNumber')
const DOUBTFUL = gather('doubtful')
const OPENERS = gather('openers')
const BEFORE_ORDINAL = gather('beforeOrdinal')
const AFTER_ORDINAL = gather('afterOrdinal')
const CLOSING = gather('closing')

/** The neighbouring parts of each abbreviation that has several: `i.d` and `d.R` for `i.d.R`. */
const JOINTS = new Set(
  [...LEADING, ...DOUBTFUL].flatMap((form) => {
    const parts = form.split('.')
    return parts.slice(1).map((part, index) => `${parts[index]}.${part}`)
  }),
)

const INITIALS = /^(?:\p{Lu}\p{M}?|(?:\p{L}\p{M}?\p{L}?\p{M}?\.)+\p{L}\p{M}?\p{L}?\p{M}?)$/u
/** One letter or syllable, from Greek to Georgian. In Chinese, Japanese or Korean that is a word. */
const OTHER_INITIAL = /^(?=[\u0370-\u10ff])\p{L}\p{M}{0,2}$/u
const LAST_WORD = /(?:[\p{L}\p{M}\d.°]|(?<=\.|-à)-)*$/u
const SPACED_FORM = /(?<![\p{L}.])(?:\p{L}{1,2}\.\s){1,2}\p{L}{1,3}$/u
/** All that a sentence holds so far is a label, such as `**1`, `b` or `Step 2`. */
const LABEL =
  /^[\s*_(#]*(?:(?:(?:Step|Schritt|Étape|Paso) )?\p{Nd}{1,3}(?:\.\d+)*|[a-zA-Z]|[IVX]{1,4}|[ivx]{1,4})$/u
const BEFORE_SMALL_NUMBER = /([:;]|\p{L}+) \d{1,2}$/u
const TIME_OF_DAY = /^[ap]\.m$/i
const OPENS_WITH_TIME = /^(?:At|By|Around|After|Before) [\d:]+ ?[ap]\.m$/i
const ZONE_OR_DAY =
  /^(?:[A-Z]{2,4}|[A-Z][a-z]+day|Eastern|Central|Mountain|Pacific|Jan|Feb|Mar|Apr|May|Ju[nl]|Aug|Sept?|Oct|Nov|Dec|(?:Janu|Febru)ary|March|April|June|July|August|[A-Z][a-z]+ber)$/

/** How much of the sentence before a full stop `isFinalStop` needs to see. */
export const CONTEXT_LENGTH = 20

/** The word before the stop, or the whole of a spaced abbreviation that it completes. */
function findLastWord(before: string): string {
  const joined = SPACED_FORM.exec(before)?.[0].replace(/\s/g, '') ?? ''
  if (LEADING.has(joined) || DOUBTFUL.has(joined)) return joined
  return LAST_WORD.exec(before.slice(before.lastIndexOf(' ') + 1))?.[0] ?? ''
}

function isOrdinal(before: string, next: string): boolean {
  const cue = BEFORE_SMALL_NUMBER.exec(before)?.[1] ?? ''
  return cue === ':' || cue === ';' || BEFORE_ORDINAL.has(cue) || AFTER_ORDINAL.has(next)
}

/** Whether a full stop between `before` and the word `next` ends a sentence. Version 2. */
export function isFinalStop(before: string, next: string): boolean {
  if (before.length < CONTEXT_LENGTH && LABEL.test(before)) return false
  const word = findLastWord(before)
  if (LEADING.has(word) || JOINTS.has(`${word}.${next}`)) return false
  if (/^\d/.test(next) && BEFORE_NUMBER.has(word.toLowerCase())) return false
  if (TIME_OF_DAY.test(word)) {
    return /^[A-Z]/.test(next) && !ZONE_OR_DAY.test(next) && !OPENS_WITH_TIME.test(before)
  }
  if (CLOSING.has(word)) return true
  if (DOUBTFUL.has(word) || INITIALS.test(word) || OTHER_INITIAL.test(word)) {
    return OPENERS.has(next)
  }
  return !(/^\d\d?$/.test(word) && isOrdinal(before, next))
}
