import { matchAt, matchesAt, type Source } from './piece.ts'
import { BRACKETS } from './unbroken.ts'

const LONGEST = 700
/** How much of what follows a citation tells it from the start of the next sentence. */
const LOOK_AHEAD = 4

/** Forms that are never anything else: tags, TeX, and the tokens of hosted search tools. */
const CERTAIN = [
  /\[\[\d[\d,– -]{0,20}\]\](?:\([^\s()]*(?:\([^\s()]*\)[^\s()]*)?\)|(?!\())/,
  /<(?<tag>sup|cite|ref|citation|source)\b[^<>]*(?:\/>|(?<!\/)>.*?<\/\k<tag>>)/,
  /\\(?:cite[a-z]?|footnote)\{[^{}]*\}|\^\[[^\]]*\]\^?|\^\d{1,3}\^?|[†‡]/,
  /:contentReference\[[^\]]*\]\{[^}]*\}|\ue200[^\ue201]*\ue201|【[^【】]*】|［[^［］]*］|〔[^〔〕]*〕/,
  /（(?:来源|來源|出处|参见|参考|资料|出典|见|\d)[^（）]*）/,
]
/** Forms that can open a sentence too, as a link does in `[The guide](url) says so.` */
const POSSIBLE = [
  new RegExp(`${BRACKETS.source}(?!\\()`),
  /\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)/,
  /<a [^<>]*>.*?<\/a>|<https?:[^<>\s]*>|https?:\/\/\S*[^\s.,;]/,
]

const either = (forms: RegExp[]): string => forms.map(({ source }) => source).join('|')

const LEAD = '[,;]?[^\\S\\r\\n]{0,2}'
const CITATION = new RegExp(
  `^${LEAD}(?<style>[*_]{0,2})(?:(?<certain>${either(CERTAIN)})|(?<possible>${either(POSSIBLE)}))\\k<style>`,
)
const OPENING = new RegExp(
  `${LEAD}[*_]{0,2}(?:[[(（［〔【^†‡\\ue200]|<(?:sup|cit|ref|source|a |http)|\\\\(?:cite|foot)|:content|https?:)`,
  'y',
)
const OPENING_SO_FAR = new RegExp(`${LEAD}[*_]{0,2}(?:[<\\\\:h][a-z]{0,7})?$`, 'y')
const LINE = new RegExp(`[^\\r\\n]{0,${LONGEST}}`, 'y')

const ENDS_LINE = /^\.?\s*$/
const ENDS_CITATION = /^(?:[.。[]|[,;] ?[[(]|\s+[^\s\p{Ll},;:&–—-])/u
const NAMES_SOURCE =
  /^\((?:sources?|see|cf|ref|from|per|via|according|passages?|quellen?|siehe|vgl|voir|fuentes?|véase|ver)\b/i
const LOOKS_LIKE_SOURCE = /\d|:|\]\(|\w\.[a-z]{2,4}\b|et al/
const WHOLE_SENTENCE = /(?<!\b(?:al|ff?|n\.d|ibid))[.!?]["”']?\)$/i
const ITEM_LABEL = /^\((?:\d{1,2}|[a-z]|[ivx]{1,4})\)$/

function isCitation(found: string, after: string): boolean {
  const endsLine = ENDS_LINE.test(after)
  if (!endsLine && !ENDS_CITATION.test(after)) return false
  if (found[0] !== '(' || NAMES_SOURCE.test(found)) return true
  if (WHOLE_SENTENCE.test(found)) return false
  return endsLine || (LOOKS_LIKE_SOURCE.test(found) && !ITEM_LABEL.test(found))
}

/** The place after the citation at `at`, or `at` if there is none, or undefined to wait for more. */
export function pastCitation({ text, complete }: Source, at: number): number | undefined {
  if (!matchesAt(OPENING, text, at)) {
    return !complete && matchesAt(OPENING_SO_FAR, text, at) ? undefined : at
  }
  const line = matchAt(LINE, text, at)
  const mayGrow = !complete && at + line.length === text.length && line.length < LONGEST
  const match = CITATION.exec(line)
  if (!match) return mayGrow ? undefined : at
  const after = line.slice(match[0].length)
  if (mayGrow && after.trimStart().length < LOOK_AHEAD) return undefined
  const possible = match.groups?.possible
  return possible === undefined || isCitation(possible, after) ? at + match[0].length : at
}
