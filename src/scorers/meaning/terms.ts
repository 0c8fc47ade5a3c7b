// The words by which evidence is found, and the marks that are no part of a text.

const COMMON = new Set(
  `a about also an and are as at be been being but by can could did do does for from had has have he
  her his how i if in into is it its may might of on or our s she should so such than that the their
  them there these they this those to was we were what when where which while who why will with would
  you your`.split(/\s+/),
)

const NUMBER_WORDS = new Map([
  ...'zero one two three four five six seven eight nine ten eleven twelve'
    .split(' ')
    .map((word, value): [string, string] => [word, `${value}`]),
  ...'twenty thirty forty fifty sixty seventy eighty ninety'
    .split(' ')
    .map((word, at): [string, string] => [word, `${20 + 10 * at}`]),
])

const UNSPACED = '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}'
const WORD = new RegExp(
  `\\d+(?:[.,]\\d+)*|[${UNSPACED}]|(?:(?![${UNSPACED}])[\\p{L}\\p{M}])+`,
  'gu',
)
const STEM_LENGTH = 6

function stem(word: string): string {
  if (/^\d/.test(word)) return word.replaceAll(',', '').replace(/\.0+$|^0(?=\d)/, '')
  if (word.length <= 3) return word
  return word.replace(/(?<=...)(?:ies|ied|ing|ed|es|ly|[sey])$/, '').slice(0, STEM_LENGTH)
}

/** The stems of a text's words, less the commonest English ones. */
export function findTerms(text: string): Set<string> {
  const terms = new Set<string>()
  for (const word of text.toLowerCase().match(WORD) ?? []) {
    if (!COMMON.has(word)) terms.add(NUMBER_WORDS.get(word) ?? stem(word))
  }
  return terms
}

const NUMBERED = '(?:doc(?:ument)?|source|passage|ref|context)s?'
const CITATION = new RegExp(
  [
    `\\[(?:\\^[\\w-]{1,20}|(?:${NUMBERED}[ _:#-]{0,2})?\\d{1,3}(?:(?:[,;–-] ?| and )(?:${NUMBERED} ?)?\\d{1,3}){0,9})\\](?:\\([^()\\s]{1,500}\\))?`,
    `\\((?:see )?${NUMBERED} ?\\d{1,3}(?:(?:,|, and| and| &) (?:${NUMBERED} )?\\d{1,3}){0,9}\\)`,
    '【\\d[^【】]{0,80}】',
  ]
    .map((mark) => ` ?${mark}`)
    .join('|'),
  'gi',
)

/** Text as a person would read it aloud: without citation marks, list markers or emphasis. */
export function stripMarks(text: string): string {
  return text
    .replace(/\s+/g, ' ')
    .replace(CITATION, '')
    .replace(/\[([^[\]]{1,200})\]\([^()\s]{1,500}\)/g, '$1')
    .replace(/\*\*|`/g, '')
    .replace(/^ ?(?:(?:[-*+•>]|#{1,6}|\d{1,2}[.)]) ){1,3}/, '')
    .trim()
}
