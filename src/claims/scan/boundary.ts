import { LOOK_BEHIND, stopEndsSentence } from './abbreviations.ts'
import { pastCitation } from './citations.ts'
import { matchAt, matchesAt, type Source } from './piece.ts'
import { CONTEXT_LENGTH, isFinalStop } from './stops.ts'
import { pastUnbroken } from './unbroken.ts'

export interface Boundary {
  end: number
  endsLine: boolean
}

/** A boundary, or the place from which to search on, or undefined to wait for more text. */
type Step = Boundary | number | undefined

/** Stops that have no other use, and so need no space after them. */
const SURE_STOPS = '。！？｡।॥؟۔։።፧။។།'
const STOPS = `.!?…．${SURE_STOPS}`
const CANDIDATE = new RegExp(`[${STOPS}\\r\\n\`[$\\\\<]|[\\u0e01-\\u0edf] `, 'g')
/** Greek asks with a semicolon, and Armenian is often typed with a colon for its full stop. */
const BORROWED_STOP =
  /[\u037e‼⁇-⁉]|;(?<=[\u0386-\u03ce\u1f00-\u1fff]{2}[»)]?;)|:(?<=[\u0561-\u0587][»)]?:)/y
const CANDIDATES = {
  1: CANDIDATE,
  2: new RegExp(`${CANDIDATE.source}|${BORROWED_STOP.source}|《`, 'g'),
}

/** What still belongs to a sentence after its stop: closing marks, citations and emoji. */
const TRAILER = new RegExp(
  [
    `[${STOPS}”’»)）」』]|["'*_~]{1,3}(?![\\p{Lu}\\p{Ll}\\d"'*_~])|[¹²³⁰⁴-⁹]| »`,
    '(?<![。！？])[“‘«](?![\\p{L}\\d])',
    /<\/[a-z]{1,10}>|<sup>[^<\r\n]{1,20}<\/sup>|<br ?\/?>/.source,
    / ?\[(?:\^[\w-]{1,20}|[a-zA-Z ]{0,12}\d[\d,– -]{0,20})\](?:\([^[()\s]{0,300}\))?/.source,
    / ?【[^【】\r\n]{1,40}】| \([a-zA-Z][a-zA-Z:, ]{0,20}\d[\w,&– -]{0,20}\)/.source,
    ' ?\\p{Extended_Pictographic}|[\\u{fe0f}\\u{200d}\\p{Emoji_Modifier}]',
  ].join('|'),
  'uy',
)
const TRAILER_SO_FAR =
  /[^\S\r\n]*(?:\[[^\]\r\n]{0,40}|\([^)\r\n]{0,300}|<[^\r\n]{0,32}|【[^】\r\n]{0,40}|[-`~]{1,2})?$/y
const SPACE = /[^\S\r\n]*/y
const WORD = /[\p{L}\p{M}\d]{0,16}/uy
const LOWER_CASE = /(?![\u10d0-\u10ff])\p{Ll}(?!\p{Lu})/uy
const UNSPACED_SCRIPT = /[\u3040-\u30ff\u4e00-\u9fff]/y
/** No sentence opens with these, and some would turn into markup at the start of a line. */
const CONTINUATION = /[,;:=+)}/|#>.、，]|--|```|~~~/y
/** A dash before the speaker, as in `Why? — she asked.`, or a number sign. */
const GOES_ON = /[—–-] \p{Ll}|№/uy
const DASH_SO_FAR = /[—–-] ?$/y
const WRAPPED_LINE = /(?:\r\n?|\n)[ \t]*\p{Ll}(?![.)])/uy
const WRAPPED_NAME = /(?:\r\n?|\n)[ \t]*\p{Lu}(?![.)])/uy
const WRAPPED_SO_FAR = /(?:\r\n?|\n)[ \t]*\p{L}?$/uy
const AFTER_LINKING_WORD = /(?<= (?:the|an?|of|in|on|at|to|by|for|from|with|and|or|is|was))/y
const AFTER_LINE_TAG = /(?<=<br ?\/?>|<\/(?:p|li|div)>)/y
const UNFINISHED = /[\p{L}\d,]/u
const THAI_OR_LAO = /[\u0e01-\u0e44\u0e81-\u0ec4]/y
/** Thai and Lao part both clauses and sentences with a space, so short runs stay together. */
const SHORTEST_THAI_SENTENCE = 40

function endOfLine(text: string, start: number, at: number): Boundary {
  return { end: start + text.slice(start, at).trimEnd().length, endsLine: true }
}

/** A line break ends a sentence, unless the sentence was plainly wrapped. */
function atLineBreak({ text, complete }: Source, start: number, at: number): Step {
  if (UNFINISHED.test(text[at - 1])) {
    if (!complete && matchesAt(WRAPPED_SO_FAR, text, at)) return undefined
    if (matchesAt(WRAPPED_LINE, text, at)) return WRAPPED_LINE.lastIndex
    const breaksBeforeName =
      matchesAt(WRAPPED_NAME, text, at) && matchesAt(AFTER_LINKING_WORD, text, at)
    if (breaksBeforeName) return WRAPPED_NAME.lastIndex
  }
  return endOfLine(text, start, at)
}

function endsSentence(
  { text, version }: Source,
  start: number,
  at: number,
  end: number,
  next: number,
): boolean {
  if (matchesAt(CONTINUATION, text, next)) return false
  if (version > 1 && matchesAt(GOES_ON, text, next)) return false
  if (SURE_STOPS.includes(text[at])) return next > end || !'」』'.includes(text[end - 1])
  if (text[end - 1] === '>' && matchesAt(AFTER_LINE_TAG, text, end)) return true
  if (next === end) return text[at] !== '.' && matchesAt(UNSPACED_SCRIPT, text, next)
  const isLoneStop = text[at] === '.' && text[at + 1] !== '.'
  // Lower case opens a sentence only for a writer who opened this one with it.
  if (matchesAt(LOWER_CASE, text, next) && !(isLoneStop && matchesAt(LOWER_CASE, text, start))) {
    return false
  }
  if (!isLoneStop) return true
  const [length, isFinal] =
    version === 1 ? [LOOK_BEHIND, stopEndsSentence] : [CONTEXT_LENGTH, isFinalStop]
  return isFinal(text.slice(Math.max(start, at - length), at), matchAt(WORD, text, next))
}

/** The place after all that trails a stop, or undefined to wait for more text. */
function pastTrailers(source: Source, from: number): number | undefined {
  for (let end = from; ; ) {
    const past = source.version === 1 ? end : pastCitation(source, end)
    if (past === undefined) return undefined
    if (past > end) end = past
    else if (matchesAt(TRAILER, source.text, end)) end = TRAILER.lastIndex
    else return end
  }
}

function atStop(source: Source, start: number, at: number): Step {
  const { text, complete } = source
  const end = pastTrailers(source, at + 1)
  if (end === undefined) return undefined
  if (!complete && matchesAt(TRAILER_SO_FAR, text, end)) return undefined
  const next = end + matchAt(SPACE, text, end).length
  if (next === text.length || text[next] === '\n' || text[next] === '\r') {
    return { end, endsLine: true }
  }
  if (!complete && source.version > 1 && matchesAt(DASH_SO_FAR, text, next)) return undefined
  const needsWord = !complete && !SURE_STOPS.includes(text[at])
  if (needsWord && next + matchAt(WORD, text, next).length === text.length) return undefined
  return at > start && endsSentence(source, start, at, end, next) ? { end, endsLine: false } : end
}

function atThaiSpace({ text }: Source, start: number, at: number): Step {
  const ends = at - start >= SHORTEST_THAI_SENTENCE && matchesAt(THAI_OR_LAO, text, at + 1)
  return ends ? { end: at, endsLine: false } : at + 1
}

function stepAt(source: Source, start: number, at: number): Step {
  const character = source.text[at]
  if (character === '\n' || character === '\r') return atLineBreak(source, start, at)
  if (character === ' ') return atThaiSpace(source, start, at)
  const isStop = STOPS.includes(character) || matchesAt(BORROWED_STOP, source.text, at)
  return isStop ? atStop(source, start, at) : pastUnbroken(source, at)
}

/** Where the sentence that begins at `start` ends, if no later text can change that. */
export function findBoundary(source: Source, start: number): Boundary | undefined {
  const { text, complete } = source
  const candidate = CANDIDATES[source.version]
  let step: Step = start
  while (typeof step === 'number') {
    if (!matchesAt(candidate, text, step)) {
      return complete ? endOfLine(text, start, text.length) : undefined
    }
    step = stepAt(source, start, candidate.lastIndex - 1)
  }
  return step
}
