// Tells whether text from elsewhere in a reply would give away what was removed from its answer.

import type { Verdict } from '../../core/verdict.ts'

/** In scripts without spaces, each character counts as a word. */
const WORD =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]|(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}])[\p{L}\p{M}\p{N}])+/gu
const TELLING_WORD = /^(\S{3}|\d\d)/
const SHORTEST_EXCERPT = 4

const splitWords = (text: string): string[] => text.toLowerCase().match(WORD) ?? []
const normalise = (text: string): string => ` ${splitWords(text).join(' ')} `

/** Words that could tell something alone, and every pair of neighbours. */
function listMarks(text: string): string[] {
  const words = splitWords(text)
  const pairs = words.slice(1).map((word, index) => `${words[index]} ${word}`)
  return [...words.filter((word) => TELLING_WORD.test(word)), ...pairs]
}

/** Ids and codes are ASCII with no spaces. */
export const isProse = (text: string): boolean => /\S\s+\S|\P{ASCII}/u.test(text)

interface Texts {
  answer: string
  kept: string
  /** Each claim that was removed, unless its words are kept elsewhere. */
  removed: string[]
}

/** It prepares nothing until it is asked, since most replies have nothing to search. */
export class Leaks {
  private texts?: Texts
  private claimMarks?: Set<string>
  private thoughtMarks?: Set<string>

  /** `thoughts` is the reasoning that was removed. */
  constructor(
    private readonly response: string,
    private readonly verdict: Verdict,
    private readonly thoughts: string,
  ) {}

  /**
   * For sources and citations, which share words with any answer: whether the text holds a removed
   * claim, or is itself an excerpt of the answer that reaches into one.
   */
  isQuotedBy(text: string): boolean {
    const { answer, kept, removed } = this.read()
    if (removed.length === 0) return false
    const words = normalise(text)
    if (removed.some((claim) => words.includes(claim))) return true
    // An excerpt may start and end inside a word.
    const inner = words.trim()
    const excerpt = inner.includes(' ') ? inner : ` ${inner}`
    return inner.length >= SHORTEST_EXCERPT && answer.includes(excerpt) && !kept.includes(excerpt)
  }

  /** For all else: whether the text has a word, or a pair of words, that only removed text has. */
  isTouchedBy(text: string): boolean {
    const hasWords = isProse(text)
    if (this.verdict.status === 'withheld' && hasWords) return true
    this.claimMarks ??= this.findMarks(this.read().removed)
    if (hasWords) this.thoughtMarks ??= this.findMarks([this.thoughts])
    const isMarked = listMarks(text).some(
      (mark) => this.claimMarks?.has(mark) || (hasWords && this.thoughtMarks?.has(mark)),
    )
    return isMarked || this.isQuotedBy(text)
  }

  private findMarks(texts: readonly string[]): Set<string> {
    const kept = new Set(listMarks(this.read().kept))
    return new Set(texts.flatMap(listMarks).filter((mark) => !kept.has(mark)))
  }

  private read(): Texts {
    if (this.texts) return this.texts
    const { response, verdict } = this
    const isWithheld = verdict.status === 'withheld'
    const claims = verdict.claims
      .filter(({ kept }) => !kept)
      .map(({ text, span }) => (span ? response.slice(span[0], span[1]) : text))
    const kept = isWithheld ? '' : normalise(verdict.text)
    const removed = (isWithheld ? [response, ...claims] : claims)
      .map(normalise)
      .filter((claim) => claim.trim() !== '' && !kept.includes(claim))
    this.texts = { answer: normalise(response), kept, removed }
    return this.texts
  }
}
