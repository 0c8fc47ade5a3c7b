import { pairTerm, spellingHash } from '../lexical/terms.ts'
import { LIGHT } from '../lexical/tokens.ts'
import * as Role from '../lexical/vocabulary.ts'
import * as Mark from './marks.ts'
import { ALTERNATIVES, PHRASAL_VERBS, THESAURUS } from './thesaurus.ts'
import * as lists from './word-lists.ts'

// The roles that version 2 adds.
export const LINKING = 20
export const CONJUNCTION = 21
export const PRONOUN = 22
export const PROHIBITION = 23
export const QUANTIFIER = 24
export const CONDITION = 25
export const PARTICLE = 26

/** The words of version 2, and under them those of version 1. */
export const lexicon = new Role.Vocabulary()

function expand(list: string): string[] {
  return Role.wordsIn(list).flatMap((word) =>
    word.endsWith('+') ? Role.wordsIn(Role.withInflections(word.slice(0, -1))) : word,
  )
}

function splitLines(list: string): string[] {
  return list.trim().split('\n')
}

/** Without `term`, each word keeps its own. */
function addAll(list: string, role: number, flags = 0, term?: number): void {
  for (const word of expand(list)) {
    // "Good" has an opposite, and is still a word that a paraphrase brings in freely.
    const isLight =
      flags & Mark.POLAR && Role.commonWords.entryFor(spellingHash(word)).flags & LIGHT
    lexicon.add(word, {
      role: isLight ? Role.GENERIC : role,
      term: term ?? Role.termOf(word),
      flags: isLight ? flags | LIGHT : flags,
      value: 0,
    })
  }
}

function findFirstTerm(list: string): number {
  return Role.termOf(expand(list)[0])
}

function addOpposites(list: string, role: number, flags: number): void {
  for (const line of splitLines(list)) {
    const [upright, inverted] = line.split('|')
    addAll(upright, role, flags | Mark.UPRIGHT, findFirstTerm(line))
    addAll(inverted, role, flags | Mark.INVERTED, findFirstTerm(line))
  }
}

addOpposites(lists.LIGHT_OPPOSITES, Role.GENERIC, LIGHT)
addOpposites(lists.OPPOSITES, Role.CONTENT, 0)
for (const line of splitLines(lists.SYNONYMS)) addAll(line, Role.CONTENT, 0, findFirstTerm(line))
addAll(lists.NEGATIONS, Role.NEGATION)
addAll(lists.PROHIBITIONS, PROHIBITION, LIGHT, findFirstTerm(lists.PERMISSIONS))
addAll(lists.PERMISSIONS, Role.GENERIC, LIGHT, findFirstTerm(lists.PERMISSIONS))
for (const [index, line] of splitLines(lists.LINKS).entries()) {
  addAll(line, LINKING, Mark.BY + Mark.encodeLink(index))
}
addAll(lists.UNIVERSALS, QUANTIFIER, Mark.UNIVERSAL)
addAll(lists.LIMITS, QUANTIFIER, Mark.LIMITED)
addAll(lists.EXCLUSIVES, QUANTIFIER, Mark.LIMITED | Mark.ONLY)
addAll(lists.CONDITIONS, CONDITION, Mark.LIMITED | Mark.SUPPOSED)
addAll(lists.CONJUNCTIONS, CONJUNCTION)
addAll(lists.PRONOUNS, PRONOUN)
addAll('off out', PARTICLE)
addAll(lists.FUNCTION_WORDS, Role.FUNCTION)
Role.addCommonWords(lexicon)
for (const word of expand(lists.MUTUAL_WORDS)) {
  const entry = lexicon.add(word, {
    role: Role.CONTENT,
    term: Role.termOf(word),
    flags: 0,
    value: 0,
  })
  entry.flags |= Mark.MUTUAL
}

/** A word's term, and which of two opposites it is, if either. */
export interface Sense {
  term: number
  pole: number
}

export function findSense(word: string): Sense {
  const { term, flags } = lexicon.entryFor(spellingHash(word))
  return { term: term || Role.termOf(word), pole: flags & Mark.POLAR }
}

function makeKey(term: number, flags: number): number {
  // Terms are odd, so this is no other term.
  return flags & Mark.INVERTED ? term ^ 1 : term
}

const synonyms = new Map<number, Sense[]>()
for (const line of splitLines(THESAURUS)) {
  const senses = Role.wordsIn(line).map(findSense)
  for (const { term, pole } of senses) {
    const key = makeKey(term, pole)
    synonyms.set(key, [
      ...(synonyms.get(key) ?? []),
      ...senses.filter((other) => other.term !== term),
    ])
  }
}

const NONE: readonly Sense[] = []

export function findSynonyms(term: number, flags: number): readonly Sense[] {
  return synonyms.get(makeKey(term, flags)) ?? NONE
}

const phrasalVerbs = new Map<number, Sense>()
for (const line of splitLines(PHRASAL_VERBS)) {
  const [meaning, phrases] = line.trim().split(': ')
  for (const [verbs, particle] of phrases.split(', ').map(Role.wordsIn)) {
    const entry = { role: Role.CONTENT, term: Role.termOf(particle), flags: 0, value: 0 }
    const added = lexicon.add(particle, entry)
    // The value tells "up" from "down", which share a term.
    added.value = spellingHash(particle) >> 2
    for (const verb of verbs.split('/')) {
      phrasalVerbs.set(pairTerm(findSense(verb).term, 2 * added.value), findSense(meaning))
    }
  }
}

/** What a verb means together with the word after it, as in "turn off". */
export function findPhrasalVerb(verb: number, particle: Role.Entry): Sense | undefined {
  return phrasalVerbs.get(pairTerm(verb, 2 * particle.value))
}

function collectTerms(list: string): Set<number> {
  return new Set(Role.wordsIn(list).map((word) => findSense(word).term))
}

export const DEAL_TERMS = collectTerms(lists.DEALS)
export const FLOURISH_TERMS = collectTerms(lists.FLOURISHES)

/** For each term that has alternatives, a bit for each of its kinds. */
const kinds = new Map<number, number>()
for (const [index, line] of splitLines(ALTERNATIVES).entries()) {
  for (const { term } of Role.wordsIn(line).map(findSense)) {
    kinds.set(term, (kinds.get(term) ?? 0) | (1 << index))
  }
}

export function findKinds(term: number): number {
  return kinds.get(term) ?? 0
}
