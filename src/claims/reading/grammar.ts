import type { Language } from './language.ts'
import { chinese } from './languages/chinese.ts'
import { english } from './languages/english.ts'
import { french } from './languages/french.ts'
import { german } from './languages/german.ts'
import { spanish } from './languages/spanish.ts'

/** The first is assumed until a text shows another. */
const LANGUAGES = [english, german, french, spanish, chinese]

const LETTER = '[a-zß-öø-ÿœ]'
const WORD = /[\p{L}\p{M}]+/gu
const EMPHASIS = /[*_`]/g
/** So many characters tell a text's language. */
const SAMPLE = 80
const SHORTEST_STEM = 4

const listEntries = (list: string): string[] => list.split(/,\s+/)
const listWords = (list: string): string[] => list.split(/\s+/)

/** Lower case, with no emphasis and one kind of apostrophe: what every rule is matched against. */
export function normalise(text: string): string {
  return text.toLowerCase().replace(EMPHASIS, '').replaceAll('’', "'")
}

/** Small enough for V8 to hold without allocating. */
const extendHash = (hash: number, unit: number): number => Math.imul(hash ^ unit, 0x01000193) >> 1

function hashWord(word: string, length = word.length): number {
  let hash = 1
  for (let at = 0; at < length; at++) hash = extendHash(hash, word.charCodeAt(at))
  return hash
}

const hashOpening = (word: string): number => hashWord(word, Math.min(word.length, SHORTEST_STEM))

/** As `LETTER`. */
const isLatin = (unit: number): boolean =>
  (unit >= 0x61 && unit <= 0x7a) ||
  (unit >= 0xdf && unit <= 0xff && unit !== 0xf7) ||
  unit === 0x153

function compile(language: Language) {
  const { isUnspaced } = language
  // An entry that ends in an apostrophe, such as the French "qu'", runs into the next word.
  const [start, end] = isUnspaced ? ['', ''] : [`(?<!${LETTER})`, `(?:(?<=')|(?!${LETTER}))`]
  const either = (...lists: string[]): string => `(?:${lists.flatMap(listEntries).join('|')})`
  const anywhere = (...lists: string[]): RegExp => new RegExp(start + either(...lists) + end)
  const opening = (...lists: string[]): RegExp => new RegExp(`^${either(...lists)}${end}`)
  const verdict = (list: string): RegExp => new RegExp(`^${either(list)} ?(?:$|[,.!;:，。！—–]| -)`)
  const numerals = listWords(language.numerals)
  const sections = new Set(listWords(language.sectionWords))
  const ordinary = new Set([
    ...listWords(language.functionWords),
    ...listWords(language.talkWords),
    ...sections,
  ])
  // Most words start as no ordinary one does, and that is quicker to see than their stem.
  const openings = new Set([...ordinary].map(hashOpening))
  const inflection = new RegExp(`${either(language.inflections)}$`)
  const isOrdinary = (word: string): boolean => {
    if (ordinary.has(word)) return true
    if (!openings.has(hashOpening(word))) return false
    const stem = word.replace(inflection, '')
    return stem.length >= SHORTEST_STEM && (ordinary.has(stem) || ordinary.has(`${stem}e`))
  }
  const longestFirst = [...ordinary].sort((a, b) => b.length - a.length).join('|')
  const { greetings, courtesies, assents, admissions, requests, announcements } = language
  return {
    marksNames: !language.capitalisesNouns,
    isUnspaced,
    /** Whether a word carries nothing to check. */
    isOrdinary,
    particles: new Set(listWords(language.functionWords)),
    sections,
    numerals,
    /** Without spaces, an unknown word is taken to be two characters long. */
    word: isUnspaced
      ? new RegExp(`${longestFirst}|[a-zA-Z]+|\\p{L}(?:(?!${longestFirst})\\p{L})?`, 'gu')
      : WORD,
    numeral: isUnspaced
      ? new RegExp(`(?<![第\\d])(${numerals.toReversed().join('|')}|\\d\\d?) ?(?=[个种步点条项大])`)
      : new RegExp(`(?<![^ (])(${numerals.join('|')}|\\d\\d?)(?=[ -]${LETTER})`),
    nounEnding: new RegExp(`${either(language.nounEndings)}$`),
    verb: anywhere(language.verbs),
    headline: anywhere(language.headlines),
    deed: anywhere(language.deeds),
    boast: anywhere(language.boasts),
    negation: anywhere(language.negations),
    clauseBreak: new RegExp(
      `[,;:!.()，；：！。（）—–]| - |${start}${either(language.joiners)}${end}`,
    ),
    coordinator: anywhere(language.coordinators),
    choice: anywhere(language.choices),
    example: anywhere(language.examples),
    topic: anywhere(language.topics),
    condition: anywhere(language.conditions, language.interrogatives),
    supposition: opening(language.conditions),
    topicQuestion: opening(language.interrogatives),
    relative: opening(language.relatives),
    speaker: anywhere(language.speakers),
    listener: anywhere(language.listeners),
    possession: anywhere(language.possessions),
    permission: anywhere(language.permissions),
    countedNoun: new RegExp(
      `${start}(?:${numerals.join('|')}|\\d\\d?) ?(?:${LETTER}+ )?${either(language.countables)}${end}`,
    ),
    references: new RegExp(anywhere(language.references), 'g'),
    /** A quick test that most statements fail. */
    cue: anywhere(
      greetings,
      courtesies,
      assents,
      admissions,
      requests,
      announcements,
      language.speakers,
      language.sources,
    ),
    greeting: opening(greetings),
    courtesy: anywhere(courtesies, greetings),
    assent: new RegExp(`^${either(assents)}$`),
    polarQuestion: opening(language.polarQuestions),
    admission: anywhere(admissions),
    sympathy: anywhere(language.sympathies),
    source: anywhere(language.sources),
    telling: anywhere(language.tellings),
    question: opening(language.questions),
    request: opening(requests),
    presumption: anywhere(language.presumptions),
    announcement: anywhere(announcements),
    pronoun: opening(language.pronouns),
    person: anywhere(language.persons),
    singular: anywhere(language.singulars),
    object: anywhere(language.objects),
    impersonal: opening(language.impersonals),
    pointer: opening(language.pointers),
    innerPointer: anywhere(language.innerPointers),
    other: opening(language.others),
    article: opening(language.articles),
    sequel: opening(language.sequels),
    addition: opening(language.additions),
    innerArticle: anywhere(language.articles),
    indefinite: anywhere(language.indefinites),
    hearsay: opening(language.hearsay),
    caveat: opening(language.caveats),
    innerCaveat: anywhere(language.innerCaveats),
    warning: opening(language.warnings),
    yes: verdict(`${language.yes}, ${assents}`),
    no: verdict(language.no),
  }
}

/** A language's rules, ready to match. */
export type Grammar = ReturnType<typeof compile>

const grammars = new Map<Language, Grammar>()

/** A language is compiled when a text first needs it. */
export function loadGrammar(language: Language): Grammar {
  const grammar = grammars.get(language) ?? compile(language)
  grammars.set(language, grammar)
  return grammar
}

/** For each word's hash, a bit for every language that it is ordinary in. */
const VOTES = new Map<number, number>()
for (const [index, { functionWords, talkWords, sectionWords }] of LANGUAGES.entries()) {
  for (const word of listWords(`${functionWords} ${talkWords} ${sectionWords}`)) {
    VOTES.set(hashWord(word), (VOTES.get(hashWord(word)) ?? 0) | (1 << index))
  }
}

/** The language of a normalised text, or `usual` if none has more of its words. */
export function detectLanguage(text: string, usual: Language = LANGUAGES[0]): Language {
  const end = Math.min(text.length, SAMPLE)
  const counts = LANGUAGES.map(() => 0)
  // Every claim comes here, so its words are hashed where they stand.
  for (let at = 0; at < end; at++) {
    const unit = text.charCodeAt(at)
    if (unit >= 0x4e00 && unit <= 0x9fff) return chinese
    if (!isLatin(unit)) continue
    let hash = extendHash(1, unit)
    while (at + 1 < end && isLatin(text.charCodeAt(at + 1)))
      hash = extendHash(hash, text.charCodeAt(++at))
    const votes = VOTES.get(hash) ?? 0
    for (let index = 0; votes >> index; index++) counts[index] += (votes >> index) & 1
  }
  const most = Math.max(...counts)
  const isUsual = usual !== chinese && counts[LANGUAGES.indexOf(usual)] === most
  return isUsual ? usual : LANGUAGES[counts.indexOf(most)]
}

const CAVEATS = LANGUAGES.flatMap(({ caveats }) => listEntries(caveats))

/** Whether a normalised text that is still arriving could turn out to open with a caveat. */
export function mayOpenCaveat(start: string): boolean {
  return CAVEATS.some((caveat) => caveat.startsWith(start) || start.startsWith(caveat))
}

/** Whole lines that a page carries apart from its content. They are too short to tell a language by. */
export const FURNITURE = new RegExp(
  `^(?:${LANGUAGES.flatMap(({ furniture }) => listEntries(furniture)).join('|')})$`,
)

const PREFACE = new RegExp(LANGUAGES.flatMap(({ prefaces }) => listEntries(prefaces)).join('|'))
const LONGEST_PREFACE = 300

/** "Here is a summary:" stands over all the prose that follows, and not just one paragraph. */
export function isPreface(leadIn: string): boolean {
  return PREFACE.test(normalise(leadIn.slice(0, LONGEST_PREFACE)))
}
