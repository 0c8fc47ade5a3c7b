import { LIGHT } from '../lexical/tokens.ts'
import * as Role from '../lexical/vocabulary.ts'
import { BY, encodeLink, INVERTED, MUTUAL, UPRIGHT } from './marks.ts'
import * as lists from './word-lists.ts'

// The roles that version 2 adds.
export const LINKING = 20
export const CONJUNCTION = 21
export const PRONOUN = 22
export const PROHIBITION = 23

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

/** Without `term`, each word keeps its own stem. */
function addAll(list: string, role: number, flags = 0, term?: number): void {
  for (const word of expand(list)) {
    lexicon.add(word, { role, term: term ?? Role.termOf(word), flags, value: 0 })
  }
}

function findFirstTerm(list: string): number {
  return Role.termOf(expand(list)[0])
}

function addOpposites(list: string, role: number, flags: number): void {
  for (const line of splitLines(list)) {
    const [upright, inverted] = line.split('|')
    addAll(upright, role, flags | UPRIGHT, findFirstTerm(line))
    addAll(inverted, role, flags | INVERTED, findFirstTerm(line))
  }
}

addOpposites(lists.LIGHT_OPPOSITES, Role.GENERIC, LIGHT)
addOpposites(lists.OPPOSITES, Role.CONTENT, 0)
for (const line of splitLines(lists.SYNONYMS)) addAll(line, Role.CONTENT, 0, findFirstTerm(line))
addAll(lists.NEGATIONS, Role.NEGATION)
addAll(lists.PROHIBITIONS, PROHIBITION, LIGHT, findFirstTerm(lists.PERMISSIONS))
addAll(lists.PERMISSIONS, Role.GENERIC, LIGHT, findFirstTerm(lists.PERMISSIONS))
for (const [index, line] of splitLines(lists.LINKS).entries()) {
  addAll(line, LINKING, BY + encodeLink(index))
}
addAll(lists.CONJUNCTIONS, CONJUNCTION)
addAll(lists.PRONOUNS, PRONOUN)
addAll(lists.FUNCTION_WORDS, Role.FUNCTION)
Role.addCommonWords(lexicon)
for (const word of expand(lists.MUTUAL_WORDS)) {
  lexicon.add(word, { role: Role.CONTENT, term: Role.termOf(word), flags: 0, value: 0 }).flags |=
    MUTUAL
}
