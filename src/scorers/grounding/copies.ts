import {
  characterAt,
  DIGIT,
  IGNORED,
  kindOf,
  PUNCTUATION,
  plainOf,
  SPACE,
  TERMINATOR,
} from '../lexical/characters.ts'

const CITATION =
  /\[\^?(?:[a-z]{1,10}[ _:-]{0,2})?\d{1,3}(?: ?[,;–-] ?(?:[a-z]{1,10} ?)?\d{1,3}){0,9}\](?:\([^\s()]{1,300}\))?|\[\^[\w-]{1,30}\]|【[^【】\n]{0,40}\d[^【】\n]{0,60}】|\((?:see |source: ?)?(?:passages?|sources?|documents?|doc|quelle) ?\d{1,3}(?:(?:,| and| &) ?\d{1,3}){0,9}\)|<sup>[^<]{1,30}<\/sup>/gi
const LIST_MARKER = /^[\s*#>(]{0,8}\d{1,3}[.)]\s/

/** A claim less its citation marks and its number in a list. */
export function stripMarks(claim: string): string {
  return stripCitations(claim.replace(LIST_MARKER, ''))
}

export function stripCitations(text: string): string {
  const mayCite =
    text.includes('[') || text.includes('(') || text.includes('<sup') || text.includes('【')
  return mayCite ? text.replace(CITATION, '') : text
}

/** What may stand between a sentence and the one before: marks, a bullet, or a label such as "Passage 2:". */
const BEFORE_SENTENCE =
  /(?:^|[\n\r.!?。！？।؟]|\\n|":|(?:passage|source|document|doc|context|text|content|answer|a) ?\d{0,3}:|<\w{1,20}(?: [^<>]{0,60})?>)[\s"'“”„‘’«»「」*_#>•:)\]-]*$/i
const AFTER_SENTENCE = /[ \t"'”“’»」*_)]*(?:$|[\n\r!。！।]|\.(?!\d)|\\n|<\/|(?<=")\s*[,}\]])/y
const REACH = 80
/** A copy starts early in its passage. Trying every start would be quadratic on repetitive text. */
const MOST_STARTS = 24

/** Symbols that change what a sentence says, unlike quotes and commas. */
const MEANINGFUL = /[\p{Sc}\p{Sm}%°?？]/u

/** The next offset from `at` on that holds a letter, a digit, or a sign that matters. */
function skipMarks(text: string, from: number): number {
  let at = from
  for (; at < text.length; at++) {
    const kind = kindOf(characterAt(text, at))
    if (kind === SPACE || kind === IGNORED) continue
    if (kind !== PUNCTUATION && kind !== TERMINATOR) break
    if (text[at] === '\\' && /[nrt]/.test(text.charAt(at + 1))) at++
    else if (MEANINGFUL.test(text[at])) break
    else if (/[-−.,]/.test(text[at]) && kindOf(characterAt(text, at + 1)) === DIGIT) break
  }
  return at
}

/** Where the claim ends in the text, if the text has its very words from `start` on; else -1. */
function matchFrom(claim: string, text: string, start: number): number {
  let end = start
  for (let at = skipMarks(claim, 0); at < claim.length; at = skipMarks(claim, at + 1)) {
    const next = skipMarks(text, end)
    if (next - end > 1 && text.slice(end, next).includes('\n\n')) return -1
    end = next
    if (plainOf(characterAt(text, end++)) !== plainOf(characterAt(claim, at))) return -1
  }
  return end
}

/** Whether the claim is one or more whole sentences of `text`, word for word, that start in a span. */
export function isCopyAt(claim: string, text: string, from: number, to: number): boolean {
  const first = plainOf(characterAt(claim, skipMarks(claim, 0)))
  for (let start = from, tries = 0; start < to && tries < MOST_STARTS; start++) {
    if (plainOf(characterAt(text, start)) !== first) continue
    tries++
    const end = matchFrom(claim, text, start)
    if (end <= start) continue
    AFTER_SENTENCE.lastIndex = end
    const before = (start > REACH ? 'x' : '') + text.slice(Math.max(0, start - REACH), start)
    if (AFTER_SENTENCE.test(text) && BEFORE_SENTENCE.test(before)) return true
  }
  return false
}
