// What a sentence leans on in the sentences before it.
import { listContent, type Source } from './content.ts'
import type { Sentence } from './plain.ts'

/** How a sentence opens, as far as that ties it to earlier text. */
export type Opening =
  | { kind: 'pronoun' | 'person' | 'sequel' | 'addition' | 'free' }
  /** "This method", "The restaurant". `nouns` are the next few words of content. */
  | { kind: 'pointer' | 'article'; nouns: string[] }

const BEFORE_FIRST_LETTER = /^\P{L}+/u
/** A short phrase before the subject, such as "In 2019," or "According to the reviews,". */
const PREAMBLE = /^(?:[^ ,，]+ ){0,4}[^ ,，]{1,20}[,，] ?/
const NAME = /(?<=. )\p{Lu}\p{Ll}/u
const NOUN_PHRASE = 24

export function trimToLetter(text: string): string {
  return text.replace(BEFORE_FIRST_LETTER, '')
}

function readSubject(text: string, { grammar }: Sentence): Opening | undefined {
  if (grammar.impersonal.test(text)) return undefined
  if (grammar.pronoun.test(text)) return { kind: 'pronoun' }
  const pointer = grammar.pointer.exec(text)
  const determiner = pointer ?? grammar.article.exec(text)
  if (!determiner) return undefined
  const phrase = text.slice(determiner[0].length, determiner[0].length + NOUN_PHRASE)
  const words = phrase.match(grammar.word) ?? []
  const hasNoun = words.length > 0 && !grammar.verb.test(words[0] ?? '')
  return { kind: pointer ? 'pointer' : 'article', nouns: hasNoun ? words.slice(0, 1) : [] }
}

/** Whether "he" or "she" comes before any name or noun that it could stand for. */
function opensWithPerson({ original, text, grammar }: Sentence): boolean {
  const at = grammar.person.exec(text)?.index
  if (at === undefined || NAME.test(original.slice(0, at))) return false
  return listContent(text.slice(0, at), grammar).length === 0
}

/** A sentence may open in two ways at once: "Therefore, it…". */
export function readOpenings(sentence: Sentence): Opening[] {
  const { grammar } = sentence
  const text = trimToLetter(sentence.text)
  const openings: Opening[] = []
  const sequel = grammar.sequel.exec(text) ?? grammar.caveat.exec(text)
  const link = sequel ?? grammar.addition.exec(text)
  if (link) openings.push({ kind: sequel ? 'sequel' : 'addition' })
  const rest = link ? trimToLetter(text.slice(link[0].length)) : text
  const subject = readSubject(rest, sentence) ?? readSubject(rest.replace(PREAMBLE, ''), sentence)
  if (subject) openings.push(subject)
  else if (opensWithPerson(sentence)) openings.push({ kind: 'pronoun' })
  return openings
}

/** So many claims back, a reader still knows what was meant. */
export const MEMORY = 12

/** The recent claims that mention a noun which the prompt does not. */
export function findMentions(noun: string, earlier: readonly Sentence[], prompt: Source): number[] {
  const found: number[] = []
  for (let index = Math.max(0, earlier.length - MEMORY); index < earlier.length; index++) {
    if (earlier[index].text.includes(noun)) found.push(index)
  }
  return found.length > 0 && prompt.hasWord(noun) ? [] : found
}
