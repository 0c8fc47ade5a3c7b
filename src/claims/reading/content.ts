import { type Grammar, normalise } from './grammar.ts'

/** Only so much of a source is searched, so that the cost does not grow with it. */
const LONGEST_SOURCE = 50_000
const STEM = 5
const NUMBER = /\d+(?:[.,]\d+)*/g
const CAPITALISED = /(?<=[\p{L},] )\p{Lu}[\p{L}]+/gu
const LOWER_CASE_WORD = /(?<![\p{L}'’-])\p{Ll}{4}/u

/** A prompt or a context, which is read only if some claim needs it. */
export class Source {
  private normal: string | undefined

  constructor(private readonly original: string) {}

  get text(): string {
    this.normal ??= normalise(this.original.slice(0, LONGEST_SOURCE))
    return this.normal
  }

  /** Whether some word here starts as `word` does. */
  hasWord(word: string): boolean {
    const stem = word.length > STEM ? word.slice(0, Math.max(STEM, word.length - 3)) : word
    return this.text.includes(stem.length > 3 ? stem.replace(/s$/, '') : stem)
  }

  hasNumber(number: string): boolean {
    return this.text.match(NUMBER)?.includes(number) ?? false
  }
}

/** The words of a normalised text that could carry something to check. */
export function listContent(text: string, { word, isOrdinary }: Grammar): string[] {
  return (text.match(word) ?? []).filter((each) => !isOrdinary(each))
}

export function listNumbers(text: string): string[] {
  return text.match(NUMBER) ?? []
}

/** The words that a capital marks as names, in lower case. In Title Case it marks none. */
export function listNames(original: string, { marksNames }: Grammar): string[] {
  if (!marksNames || !LOWER_CASE_WORD.test(original)) return []
  return (original.match(CAPITALISED) ?? []).map((name) => name.toLowerCase())
}
