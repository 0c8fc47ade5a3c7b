import type { AnswerSources } from '../../core/scorer.ts'
import { unescaped } from '../lexical/characters.ts'
import { PassageSearch } from '../lexical/passages.ts'
import { Source } from '../lexical/source.ts'
import { stripCitations } from './copies.ts'
import { stripOpenQuestions, stripQuestions } from './questions.ts'
import { Reader } from './reader.ts'
import { spellOutTables } from './tables.ts'

/** A term is followed into this many passages at most. */
export const MOST_USES = 48

/** A source's index, and the text that its offsets refer to. */
export class IndexedText {
  readonly source = new Source(new Reader(), new PassageSearch(MOST_USES))
  text = ''

  load(...texts: string[]): this {
    const parts = texts.map((text) => spellOutTables(stripCitations(unescaped(text))))
    this.text = parts[1] ? parts.join('\n\n') : parts[0]
    this.source.load([this.text])
    return this
  }
}

/** In characters. A text this long is indexed by itself, so that other answers can share the index. */
const LARGE = 32_000
const MOST_CACHED = 4
/** An index takes about 12 bytes for each character. The latest is kept even if it is longer. */
const MOST_CACHED_CHARACTERS = 2_500_000

/** The latest large texts, the newest first. */
const cache: { raw: string; strip: (raw: string) => string; indexed: IndexedText }[] = []

function indexLarge(raw: string, strip: (raw: string) => string): IndexedText {
  const at = cache.findIndex((entry) => entry.strip === strip && entry.raw === raw)
  const entry =
    at >= 0 ? cache.splice(at, 1)[0] : { raw, strip, indexed: new IndexedText().load(strip(raw)) }
  cache.unshift(entry)
  let characters = 0
  const fitting = cache.filter((each) => {
    characters += each.raw.length
    return characters <= MOST_CACHED_CHARACTERS
  })
  cache.length = Math.max(1, Math.min(fitting.length, MOST_CACHED))
  return entry.indexed
}

/**
 * The indexes to check an answer against: one for each large text, and `small` for the rest. How
 * the texts are divided depends on their lengths alone, and never on what is cached.
 */
export function indexSources(
  { prompt, context }: AnswerSources,
  small: IndexedText,
): IndexedText[] {
  const large: IndexedText[] = []
  const rest: string[] = []
  if (context.length >= LARGE) large.push(indexLarge(context, stripOpenQuestions))
  else rest.push(stripOpenQuestions(context))
  if (prompt.length >= LARGE) large.push(indexLarge(prompt, stripQuestions))
  else rest.push(stripQuestions(prompt))
  const isEmpty = large.length > 0 && rest.every((text) => text === '')
  return isEmpty ? large : [...large, small.load(...rest)]
}
