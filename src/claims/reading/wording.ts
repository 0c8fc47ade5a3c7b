import { listContent, listNames, listNumbers, type Source } from './content.ts'
import type { Grammar } from './grammar.ts'
import type { Sentence } from './sentence.ts'

export interface Sources {
  prompt: Source
  context: Source
}

const EDGES = /^[^\p{L}\d]+|[^\p{L}\d]+$/gu
const AMOUNT = /[%$€£¥]|@|https?:|www\./
const TOKEN_WITH_DIGIT = /(?:\p{L}+[ -]?)?\d[\p{L}\d.]*(?: \p{L}+)?/gu

const isPlainLetter = (unit: number): boolean => unit >= 0x61 && unit <= 0x7a

export function trimEdges(text: string): string {
  // The pattern is tried at every space, and most texts have at most a full stop to lose.
  const end = text.endsWith('.') ? text.length - 1 : text.length
  const isTidy = isPlainLetter(text.charCodeAt(0)) && isPlainLetter(text.charCodeAt(end - 1))
  return isTidy ? text.slice(0, end) : text.replace(EDGES, '')
}

/** Says what the parts of one claim add to its sources. All texts are normalised. */
export class Wording {
  readonly grammar: Grammar
  private names: string[] | undefined

  constructor(
    readonly sentence: Sentence,
    readonly sources: Sources,
  ) {
    this.grammar = sentence.grammar
  }

  isEmpty(text: string): boolean {
    return !/\d/.test(text) && listContent(text, this.grammar).length === 0
  }

  /** The words of content that no source has. */
  listNew(text: string): string[] {
    const { prompt, context } = this.sources
    return listContent(text, this.grammar).filter(
      (word) => !prompt.hasWord(word) && !context.hasWord(word),
    )
  }

  /** Whether a word is a name or a number. */
  isSpecific(word: string): boolean {
    this.names ??= listNames(this.sentence.original, this.grammar)
    return this.names.includes(word) || this.grammar.numerals.includes(word)
  }

  /** Whether all its content is the prompt's. */
  isEchoed(text: string): boolean {
    const { prompt } = this.sources
    return (
      listNumbers(text).every((number) => prompt.hasNumber(number)) &&
      listContent(text, this.grammar).every((word) => prompt.hasWord(word))
    )
  }

  /** Whether all its content is capitalised, and the sources have it. */
  isNameOnly(text: string): boolean {
    return (
      this.grammar.marksNames &&
      this.isTopic(text, 0) &&
      listContent(text, this.grammar).every((word) => this.isCapitalised(word))
    )
  }

  /** Whether it could name a topic: no new name, number or boast, and few new words. */
  isTopic(text: string, mostNew: number): boolean {
    if (this.boasts(text) || this.hasNewNumber(text)) return false
    const fresh = this.listNew(text)
    // "Our rooftop pool" says that there is one.
    const owned = this.grammar.possession.exec(text)
    if (owned && this.listNew(text.slice(owned.index)).length > 0) return false
    return fresh.length <= mostNew && !fresh.some((word) => this.isSpecific(word))
  }

  /** A number is no news if the prompt has it, or if it is part of a name there or in the context. */
  hasNewNumber(text: string): boolean {
    const { prompt, context } = this.sources
    return (text.match(TOKEN_WITH_DIGIT) ?? []).some((phrase) => {
      if (listNumbers(phrase).every((number) => prompt.hasNumber(number))) return false
      const words = phrase.split(' ')
      const at = words.findIndex((word) => /\d/.test(word))
      const isCode = /\p{L}/u.test(words[at])
      const pairs = [words[at - 1], words[at + 1]].flatMap((word, side) =>
        word && this.isCapitalised(word)
          ? [side ? `${words[at]} ${word}` : `${word} ${words[at]}`]
          : [],
      )
      return !(isCode ? [words[at]] : pairs).some((name) => context.text.includes(name))
    })
  }

  boasts(text: string): boolean {
    const boast = this.grammar.boast.exec(text)?.[0] ?? AMOUNT.exec(text)?.[0]
    return boast !== undefined && !this.sources.prompt.text.includes(boast)
  }

  isCapitalised(word: string): boolean {
    return this.sentence.original.includes(word[0].toUpperCase() + word.slice(1))
  }
}
