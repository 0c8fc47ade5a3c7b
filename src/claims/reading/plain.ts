// Tells text that asserts nothing from text that must be checked. In doubt, it is checked.
import { listContent, listNames, listNumbers, type Source } from './content.ts'
import { FURNITURE, type Grammar } from './grammar.ts'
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

export interface Sources {
  prompt: Source
  context: Source
}

/** Longer text always has something to check. */
const LONGEST = 280
const LONGEST_FURNITURE = 80
const MOST_TITLE_WORDS = 6
/** How many words that no source has may name the topic of each kind of text. */
const NEW_WORDS = { title: 2, courtesy: 2, announcement: 2, question: 4, admission: 4 }

const ENUMERATOR = /^\W*(?:\d{1,2}(?:\.\d{1,2})*[.):、]?|[a-z][.)]|[ivx]+[.)])\s+(?=\D)/
const FURNITURE_BREAK = /\s*[|·•—–]\s*|\s-\s|[.,:] (?!\d)/
const PAGE_NUMBER = /^[-–—] ?\d+ ?[-–—]$/
const EDGES = /^[^\p{L}\d]+|[^\p{L}\d]+$/gu
const UNKNOWN_SCRIPT = /[^\P{L}\p{sc=Latin}\p{sc=Han}]/u
const AMOUNT = /[%$€£¥]|@|https?:|www\./
const YEAR = /^(?:19|20)\d\d$/

const trimEdges = (text: string): string => text.replace(EDGES, '')

/** Reads one claim against its sources. */
class Examiner {
  private readonly grammar: Grammar
  private readonly names: string[]

  constructor(
    private readonly sentence: Sentence,
    private readonly sources: Sources,
  ) {
    this.grammar = sentence.grammar
    this.names = listNames(sentence.original, this.grammar)
  }

  /** A noun phrase that names a topic, and says nothing of it. */
  isPlainTitle(text: string): boolean {
    const { grammar, sentence } = this
    const { form, place, isFirst } = sentence
    const title = trimEdges(text.replace(ENUMERATOR, ''))
    const words = listContent(title, grammar)
    if (this.boasts(title) || (grammar.verb.test(title) && !grammar.supposition.test(title)))
      return false
    if (grammar.negation.test(title) && words.length > 0) return false
    if (grammar.yes.test(title) || grammar.no.test(title)) return false
    const isDated = (number: string): boolean => YEAR.test(number) && this.namesSection(title)
    if (listNumbers(title).some((number) => !isDated(number) && !this.isAsked(number))) return false
    if (form !== 'header' && words.length > MOST_TITLE_WORDS) return false
    const fresh = words.filter((word) => !this.isKnown(word))
    if (fresh.some((word) => this.names.includes(word))) return false
    // Such a line may be the answer itself: "Paris".
    if (form === 'bare' || (form === 'title' && isFirst)) {
      return this.namesSection(title) && fresh.length <= 1 && words.length <= 2
    }
    if (place.item) return fresh.length === 0
    if (UNKNOWN_SCRIPT.test(title)) return fresh.length === 0 || words.length === 1
    const concrete = fresh.filter((word) => !grammar.nounEnding.test(word))
    return concrete.length <= NEW_WORDS.title * (form === 'header' ? 2 : 1)
  }

  /** Some clause is a courtesy, a question or the like, and no clause is anything more. */
  isPlainTalk(text: string): boolean {
    const clauses = text.split(this.grammar.clauseBreak).map(trimEdges).filter(Boolean)
    let hasAct = false
    for (const [index, clause] of clauses.entries()) {
      if (this.isAct(clause, index === clauses.length - 1)) hasAct = true
      else if (!this.isAside(clause, clauses[index - 1])) return false
    }
    return hasAct
  }

  private isAct(clause: string, isLast: boolean): boolean {
    const { grammar, sentence } = this
    if (grammar.assent.test(clause)) {
      return !grammar.polarQuestion.test(trimEdges(this.sources.prompt.text.slice(0, LONGEST)))
    }
    return (
      this.isCourtesy(clause) ||
      this.isAdmission(clause) ||
      this.isQuestion(clause) ||
      this.isAnnouncement(clause, isLast && sentence.form === 'lead-in')
    )
  }

  /** What frames an act: a condition, a purpose, a name after a greeting, or a few empty words. */
  private isAside(clause: string, before = ''): boolean {
    const { grammar } = this
    if (grammar.supposition.test(clause)) return this.isTopic(clause, NEW_WORDS.courtesy + 1)
    if (grammar.verb.test(clause) || grammar.no.test(clause) || grammar.yes.test(clause))
      return false
    if (grammar.greeting.test(before) && this.isAddressee(clause)) return true
    if (grammar.topic.exec(clause)?.index === 0) return this.isTopic(clause, 1)
    return this.isEmpty(clause) && !grammar.negation.test(clause)
  }

  private isCourtesy(clause: string): boolean {
    const { grammar } = this
    const cue = grammar.courtesy.exec(clause)
    if (!cue || !this.isEmpty(clause.slice(0, cue.index))) return false
    const rest = clause.slice(cue.index + cue[0].length)
    if (this.isEmpty(rest)) return !grammar.negation.test(rest) || grammar.condition.test(rest)
    if (grammar.greeting.test(clause) && this.isAddressee(rest.trim())) return true
    // Content may stand only in the topic or a condition: "thanks for…", "let me know if…".
    const supposed = grammar.condition.exec(rest)?.index ?? rest.length
    const topic = Math.min(grammar.topic.exec(rest)?.index ?? supposed, supposed)
    return (
      this.isEmpty(rest.slice(0, topic)) &&
      !grammar.verb.test(rest.slice(topic, supposed)) &&
      this.isTopic(rest, NEW_WORDS.courtesy + Number(supposed < rest.length))
    )
  }

  private isAdmission(clause: string): boolean {
    const cue = this.grammar.admission.exec(clause)
    if (!cue) return false
    const rest = clause.slice(cue.index + cue[0].length)
    const stated = rest.slice(0, this.grammar.condition.exec(rest)?.index)
    const states = this.grammar.verb.test(stated) && !this.isEchoed(stated)
    return (
      !states &&
      this.isEchoed(clause.slice(0, cue.index)) &&
      this.isTopic(clause, NEW_WORDS.admission)
    )
  }

  private isQuestion(clause: string): boolean {
    const { grammar, sentence } = this
    const opening = clause.replace(grammar.addition, '').trim()
    const asks = sentence.form === 'question' && grammar.question.test(opening)
    if (!asks && !grammar.request.test(opening)) return false
    return !grammar.presumption.test(clause) && this.isTopic(clause, NEW_WORDS.question)
  }

  /** "Here are the steps", or a lead-in that only repeats the question. */
  private isAnnouncement(clause: string, leadsIn: boolean): boolean {
    const { grammar } = this
    const cue = grammar.announcement.exec(clause)
    if ((!cue && !leadsIn) || grammar.negation.test(clause)) return false
    const uncounted = clause.replace(grammar.numeral, '')
    if (this.isEchoed(uncounted)) return true
    if (!cue || !leadsIn || !this.isEchoed(clause.slice(0, cue.index).replace(grammar.numeral, '')))
      return false
    const rest = clause.slice(cue.index + cue[0].length)
    return !grammar.verb.test(rest) && this.isTopic(uncounted, NEW_WORDS.announcement)
  }

  private isAddressee(text: string): boolean {
    const words = listContent(text, this.grammar)
    const capitalised = (word: string): boolean =>
      this.sentence.original.includes(word[0].toUpperCase() + word.slice(1))
    const count = text.match(this.grammar.word)?.length ?? 0
    return count <= 2 && words.every(capitalised) && !/\d/.test(text) && !this.boasts(text)
  }

  /** Whether it could name a topic: no new name, number or boast, and few new words. */
  private isTopic(text: string, mostNew: number): boolean {
    if (this.boasts(text) || !listNumbers(text).every((number) => this.isAsked(number)))
      return false
    const fresh = listContent(text, this.grammar).filter((word) => !this.isKnown(word))
    const isSpecific = (word: string): boolean =>
      this.names.includes(word) || this.grammar.numerals.includes(word)
    return fresh.length <= mostNew && !fresh.some(isSpecific)
  }

  private isEmpty(text: string): boolean {
    return !/\d/.test(text) && listContent(text, this.grammar).length === 0
  }

  /** Whether all its content is the prompt's. */
  private isEchoed(text: string): boolean {
    const { prompt } = this.sources
    return (
      listNumbers(text).every((number) => this.isAsked(number)) &&
      listContent(text, this.grammar).every((word) => prompt.hasWord(word))
    )
  }

  private boasts(text: string): boolean {
    const boast = this.grammar.boast.exec(text)?.[0] ?? AMOUNT.exec(text)?.[0]
    return boast !== undefined && !this.sources.prompt.text.includes(boast)
  }

  private namesSection(title: string): boolean {
    return title.match(this.grammar.word)?.some((word) => this.grammar.sections.has(word)) ?? false
  }

  private isAsked(number: string): boolean {
    return this.sources.prompt.hasNumber(number)
  }

  private isKnown(word: string): boolean {
    return this.sources.prompt.hasWord(word) || this.sources.context.hasWord(word)
  }
}

export function isPageFurniture({ original, text, place }: Sentence): boolean {
  if (text.length > LONGEST_FURNITURE || place.item || place.isRow) return false
  if (PAGE_NUMBER.test(original)) return true
  return text !== '' && text.split(FURNITURE_BREAK).every((part) => FURNITURE.test(trimEdges(part)))
}

export function assertsNothing(sentence: Sentence, sources: Sources): boolean {
  const { original, form, grammar } = sentence
  if (original.length > LONGEST) return false
  if (isPageFurniture(sentence)) return true
  if (form === 'sentence' && !grammar.cue.test(trimEdges(sentence.text))) return false
  const examiner = new Examiner(sentence, sources)
  const text = sentence.text.replace(grammar.references, '')
  const mayBeTitle = form !== 'sentence' && form !== 'question'
  return (mayBeTitle && examiner.isPlainTitle(text)) || examiner.isPlainTalk(text)
}
