// Headings that only name a topic, and the lines that a page carries apart from its content.
import { listContent } from './content.ts'
import { FURNITURE } from './grammar.ts'
import { endsInColon } from './sentence.ts'
import { trimEdges, type Wording } from './wording.ts'

const MOST_WORDS = 8
/** How many concrete words that no source has may stand in one phrase of a title. */
const NEW_WORDS = 2
const LONGEST_FURNITURE = 140
const MOST_OWNER_WORDS = 6

const ENUMERATOR = /^\W*(?:\d{1,2}(?:\.\d{1,2})*[.):、]?|[a-z][.)]|[ivx]+[.)])\s+(?=\D)/
const PERIOD =
  /(?<![\d.,])(?:fy ?)?(?:19|20)\d\d(?:[-–/]\d\d(?:\d\d)?)?(?![\d%]|[.,]\d)年?|\bfy ?\d\d\b|\bh[12]\b/g
const PHRASE_BREAK = /[,:&/|(—–、：]| - /
const UNKNOWN_SCRIPT = /[^\P{L}\p{sc=Latin}\p{sc=Han}]/u
const FURNITURE_BREAK = /\s*[|·•—–，。]\s*|\s-\s|[.,;] (?!\d)/
const PAGE_NUMBER = /^[-–—] ?\d+ ?[-–—]$/
const COPYRIGHT = /^\W*(?:©|\(c\)(?= ?\d{4})|copyright(?= ?(?:©|\(c\)|\d{4})))/
const QUESTION = /[?？]/

/** Whether a phrase says something of its topic, as a headline does. */
function isStatement(title: string, wording: Wording): boolean {
  const { grammar } = wording
  if (wording.boasts(title) || grammar.yes.test(title) || grammar.no.test(title)) return true
  const hasContent = !wording.isEmpty(title)
  if (hasContent && grammar.negation.test(title)) return true
  if (hasContent && grammar.presumption.test(title)) {
    return listContent(title, grammar).length > 1 && !wording.isEchoed(title)
  }
  // "How it works" and "What we learned" have a verb, and only ask.
  if (grammar.topicQuestion.test(title)) return false
  return grammar.verb.test(title) || (hasContent && grammar.headline.test(title))
}

/** A noun phrase that names a topic, and says nothing of it. */
export function isPlainTitle(text: string, wording: Wording): boolean {
  const { grammar, sentence } = wording
  const { form, place, isFirst } = sentence
  const numbered = trimEdges(text.replace(ENUMERATOR, ''))
  const title = trimEdges(numbered.replace(PERIOD, ''))
  if (isStatement(numbered, wording) || wording.hasNewNumber(title)) return false
  const words = listContent(title, grammar)
  if (form !== 'header' && words.length > MOST_WORDS) return false

  const namesSection = sentence.text.match(grammar.word)?.some((word) => grammar.sections.has(word))
  const fresh = wording.listNew(title)
  const concrete = fresh.filter((word) => !grammar.nounEnding.test(word))
  if (title !== numbered && !namesSection && concrete.length > 0) return false
  // A document's title may name its company.
  const mayName = isFirst && namesSection
  if (!mayName && fresh.some((word) => wording.isSpecific(word))) return false
  // Such a line may be the answer itself, "Paris", or an item of a list without bullets.
  if (form === 'bare' || (form === 'title' && isFirst && !endsInColon(sentence))) {
    if (namesSection) return concrete.length <= NEW_WORDS && words.length <= NEW_WORDS + 1
    const isAbstract = words.length > 0 && words.every((word) => grammar.nounEnding.test(word))
    return isAbstract && place.startsParagraph && !isFirst
  }
  if (place.item) return fresh.length === 0
  if (UNKNOWN_SCRIPT.test(title)) return fresh.length === 0 || words.length <= NEW_WORDS
  return title
    .split(PHRASE_BREAK)
    .flatMap((phrase) => phrase.split(grammar.coordinator))
    .every(
      (phrase) =>
        concrete.filter((word) => phrase.includes(word)).length <= NEW_WORDS + Number(mayName),
    )
}

/** A company's name or a date, beside a notice. */
function isOwner(part: string, wording: Wording): boolean {
  const words = part.replace(PERIOD, '').match(wording.grammar.word) ?? []
  return (
    words.length <= MOST_OWNER_WORDS &&
    !wording.boasts(part) &&
    !wording.grammar.verb.test(part) &&
    words.every(
      (word) =>
        wording.grammar.isOrdinary(word) ||
        !wording.sentence.original.includes(word) ||
        wording.grammar.isUnspaced,
    )
  )
}

/** "Confidential", "Page 3 of 12", "© 2025 Acme". */
export function isPageFurniture(wording: Wording): boolean {
  const { original, text, place, isFirst } = wording.sentence
  if (text.length > LONGEST_FURNITURE || place.item) return false
  if (PAGE_NUMBER.test(original)) return true
  const parts = text.split(FURNITURE_BREAK).filter((part) => trimEdges(part) !== '')
  const isNotice = (part: string): boolean =>
    FURNITURE.test(trimEdges(part)) ||
    (COPYRIGHT.test(part) && isOwner(part.replace(COPYRIGHT, ''), wording))
  if (!parts.some(isNotice)) return false
  // "Draft" may be the answer to a question, or a cell of a table.
  if (isFirst && QUESTION.test(wording.sources.prompt.text)) return false
  const mayHaveOwner = !place.isRow || place.startsParagraph
  return parts.every((part) => isNotice(part) || (mayHaveOwner && isOwner(part, wording)))
}
