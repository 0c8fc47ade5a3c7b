import { firstSlot, numberTerm, spellingHash, stemTerm } from './terms.ts'
import { DATE, FRAME, LIGHT, NUMBER } from './tokens.ts'
import * as lists from './word-lists.ts'

/** What a word does in a sentence. Any word that is not listed is `CONTENT`. */
export const CONTENT = 0
export const FUNCTION = 1
export const CLAUSE_OPENER = 2
export const NEGATION = 3
export const NO_VALUE = 4
export const FRAMING = 5
export const RANGE = 6
export const GENERIC = 7
export const NUMERAL = 8
export const SCALE = 9
export const CALENDAR = 10
export const POINTER = 11
export const TEXT_UNIT = 12

const TOKEN_FLAGS: Record<number, number> = {
  [GENERIC]: LIGHT,
  [FRAMING]: FRAME,
  [POINTER]: FRAME,
  [TEXT_UNIT]: FRAME,
  [CALENDAR]: DATE,
  [NUMERAL]: NUMBER,
}

export interface Entry {
  role: number
  /** Shared by the spellings of one thing, such as "Sept" and "September". */
  term: number
  flags: number
  /** The amount of a numeral or a scale. */
  value: number
}

const BITS = 14

/** The words that have a role, by the hash of their whole spelling. */
export class Vocabulary {
  /** Two items for each slot: a word's hash, and its place in `entries`. */
  private readonly table = new Int32Array(2 << BITS)
  private readonly entries: Entry[] = [{ role: CONTENT, term: 0, flags: 0, value: 0 }]

  entryFor(hash: number): Entry {
    return this.entries[this.table[this.findItem(hash) + 1]]
  }

  /** A word keeps the first entry that it is given, which is returned. */
  add(word: string, entry: Entry): Entry {
    const hash = spellingHash(word)
    const at = this.findItem(hash)
    this.table[at] = hash
    this.table[at + 1] ||= this.entries.push(entry) - 1
    return this.entryFor(hash)
  }

  private findItem(hash: number): number {
    const { table } = this
    let at = 2 * firstSlot(hash, BITS)
    while (table[at] !== hash && table[at + 1] !== 0) at = (at + 2) & ((2 << BITS) - 1)
    return at
  }
}

const spelling = new Uint16Array(64)

export function termOf(word: string): number {
  for (let at = 0; at < word.length; at++) spelling[at] = word.charCodeAt(at)
  return stemTerm(spelling, 0, word.length)
}

export function wordsIn(list: string): string[] {
  return list.trim().split(/\s+/)
}

export function withInflections(list: string): string {
  const inflect = (word: string): string => {
    const base = word.replace(/e$/, '')
    return `${word} ${word}s ${base}es ${base}ed ${base}ing ${word}ly`
  }
  return wordsIn(list).map(inflect).join(' ')
}

export function addCommonWords(vocabulary: Vocabulary): Vocabulary {
  function add(word: string, role: number, term: number, value = 0): void {
    vocabulary.add(word, { role, term, flags: TOKEN_FLAGS[role] ?? 0, value })
  }
  /** In a list, "go/went" gives both spellings the term of the first. */
  function addList(list: string, role: number): void {
    for (const spellings of wordsIn(list).map((item) => item.split('/'))) {
      for (const word of spellings) add(word, role, termOf(spellings[0]))
    }
  }

  function addAmounts(amounts: Record<string, number>, role: number): void {
    for (const [word, value] of Object.entries(amounts)) {
      add(word, role, numberTerm(value), value)
    }
  }

  addList(lists.NEGATIONS, NEGATION)
  addList(lists.NO_VALUES, NO_VALUE)
  addList(lists.CLAUSE_OPENERS, CLAUSE_OPENER)
  addList(lists.HEDGES, FRAMING)
  addList(lists.RANGE_WORDS, RANGE)
  addList(lists.FUNCTION_WORDS, FUNCTION)
  addList(`${lists.MONTHS} ${lists.WEEKDAYS}`, CALENDAR)
  addList(lists.IRREGULAR_FORMS, CONTENT)
  addAmounts(lists.NUMERALS, NUMERAL)
  addAmounts(lists.SCALES, SCALE)
  addList(lists.POINTERS, POINTER)
  addList(lists.TEXT_UNITS, TEXT_UNIT)
  addList(withInflections(lists.FRAMING_WORDS), FRAMING)
  addList(withInflections(lists.GENERIC_WORDS), GENERIC)

  return vocabulary
}

export const commonWords = addCommonWords(new Vocabulary())

export function negates(hash: number): boolean {
  return commonWords.entryFor(hash).role === NEGATION
}

function termsIn(list: string): number[] {
  return wordsIn(list).map((spellings) => termOf(spellings.split('/')[0]))
}

export const MONTH_TERMS = termsIn(lists.MONTHS)
/** From Monday on. */
export const WEEKDAY_TERMS = termsIn(lists.WEEKDAYS)
export const [WORKING_DAYS_TERM, WEEKEND_TERM] = termsIn('weekdays weekends')
export const LIST_OPENER_TERMS = termsIn(lists.LIST_OPENERS)
