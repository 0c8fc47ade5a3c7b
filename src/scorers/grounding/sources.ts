import type { Span } from '../../claims/claim.ts'
import type { AnswerSources } from '../../core/scorer.ts'
import { Source } from '../lexical/source.ts'
import { EMPTY_HASH, pairTerm } from '../lexical/terms.ts'
import { DENIED, MOST_TOKENS_KEPT, type Tokens } from '../lexical/tokens.ts'
import { INVERTED } from './marks.ts'
import { Reader } from './reader.ts'

// A source is indexed in segments, so that a large part which many answers share is indexed once.
// Segments end at blank lines, and nothing is read across one: no score depends on where they end.

/** Gives the text to index. It must treat a text as it treats its segments, one by one. */
export type Rewrite = (raw: string) => string

function hashPassage({ terms, flags, firstTokens }: Tokens, passage: number): number {
  let hash = EMPTY_HASH
  for (let at = firstTokens[passage]; at < firstTokens[passage + 1]; at++) {
    hash = pairTerm(hash, terms[at] ^ (flags[at] & (DENIED | INVERTED)))
  }
  return hash
}

export class IndexedText {
  readonly source = new Source(new Reader(), false)
  raw = ''
  /** What the offsets of `source` refer to. */
  text = ''
  rewrite?: Rewrite
  /** By the hash of their terms. It is made when first needed. */
  private passages?: Map<number, number>

  load(raw: string, rewrite: Rewrite): this {
    if (rewrite === this.rewrite && raw === this.raw) return this
    this.rewrite = this.passages = undefined
    this.text = rewrite(raw)
    this.source.load([this.text])
    this.raw = raw
    this.rewrite = rewrite
    return this
  }

  findSpan(passage: number): Span {
    const { passageEnds } = this.source.tokens
    return [passage > 0 ? passageEnds[passage - 1] : 0, passageEnds[passage]]
  }

  /** The first passage with just the terms of a claim's first sentence, in their order. */
  findPassage(claim: Tokens): number | undefined {
    const { tokens } = this.source
    if (this.passages === undefined) {
      this.passages = new Map()
      for (let passage = tokens.passageCount - 1; passage >= 0; passage--) {
        this.passages.set(hashPassage(tokens, passage), passage)
      }
    }
    return this.passages.get(hashPassage(claim, 0))
  }
}

export interface Segment {
  indexed: IndexedText
  field: keyof AnswerSources
  /** Where it starts in its field. */
  offset: number
}

/** In characters. The index of a text this long is kept for later answers. */
const LARGE = 32_000
const MOST_CACHED = 4
/** The latest text is kept even if it is longer, up to the second limit. */
const MOST_CACHED_CHARACTERS = 2_500_000
const LONGEST_CACHED = 20_000_000

/** The latest large texts, the newest first. */
let cache: IndexedText[] = []

function remember(indexed: IndexedText, outdated?: IndexedText): IndexedText {
  if (indexed.raw.length > LONGEST_CACHED) return indexed
  let characters = indexed.raw.length
  const others = cache.filter((other) => {
    if (other === indexed || other === outdated) return false
    characters += other.raw.length
    return characters <= MOST_CACHED_CHARACTERS
  })
  cache = [indexed, ...others.slice(0, MOST_CACHED - 1)]
  return indexed
}

const BLANK_LINE = '\n\n'

/** Whether a segment may end at an offset. A question is read together with what follows it. */
function isCut(text: string, at: number): boolean {
  if (at === 0 || at === text.length) return true
  return text.startsWith(BLANK_LINE, at) && !/[?？؟\s]/.test(text[at - 1])
}

/** The greatest length up to `most` that passes a test which every shorter length passes. */
function findLongest(most: number, isShared: (from: number, to: number) => boolean): number {
  let [low, high] = [0, most]
  while (low < high) {
    const middle = Math.ceil((low + high) / 2)
    if (isShared(low, middle)) low = middle
    else high = middle - 1
  }
  return low
}

type Range = [start: number, end: number]

/** The whole paragraphs that `text` shares with `other` at its start, or else at its end. */
function findSharedRange(text: string, other: string): Range | undefined {
  const most = Math.min(text.length, other.length)
  const least = Math.max(LARGE, text.length / 2)
  let end = findLongest(most, (from, to) => text.slice(from, to) === other.slice(from, to))
  while (end >= least && !isCut(text, end)) end = text.lastIndexOf(BLANK_LINE, end - 1)
  if (end >= least) return [0, end]
  const takeEnd = (whole: string, from: number, to: number): string =>
    whole.slice(whole.length - to, whole.length - from)
  let start =
    text.length - findLongest(most, (...ends) => takeEnd(text, ...ends) === takeEnd(other, ...ends))
  while (start >= 0 && !isCut(text, start)) start = text.indexOf(BLANK_LINE, start + 1)
  return start >= 0 && text.length - start >= least ? [start, text.length] : undefined
}

/** Where `part` starts in `text`, if it is a segment at either end and most of the whole; else -1. */
function findSegment(text: string, part: string): number {
  const rest = text.length - part.length
  if (rest < 0 || rest > part.length) return -1
  if (isCut(text, part.length) && text.slice(0, part.length) === part) return 0
  return isCut(text, rest) && text.slice(rest) === part ? rest : -1
}

/** The index of a large text, or of the part of it that an earlier text had too. */
function indexLarge(text: string, rewrite: Rewrite): { indexed: IndexedText; offset: number } {
  const candidates = cache.filter((indexed) => indexed.rewrite === rewrite)
  for (const indexed of candidates) {
    const offset = findSegment(text, indexed.raw)
    if (offset >= 0) return { indexed: remember(indexed), offset }
  }
  for (const earlier of candidates) {
    const range = findSharedRange(text, earlier.raw)
    if (!range) continue
    const indexed = new IndexedText().load(text.slice(...range), rewrite)
    return { indexed: remember(indexed, earlier), offset: range[0] }
  }
  return { indexed: remember(new IndexedText().load(text, rewrite)), offset: 0 }
}

/**
 * Indexes an answer's sources, the context first. Short texts go into the buffers in `spares`, so
 * the result lasts until that list is passed again.
 */
export function indexSources(
  sources: AnswerSources,
  rewrites: Record<keyof AnswerSources, Rewrite>,
  spares: IndexedText[],
): Segment[] {
  const segments: Segment[] = []
  let used = 0
  for (const field of ['context', 'prompt'] as const) {
    const text = sources[field]
    const addShort = (start: number, end: number): void => {
      if (start === end) return
      const indexed = (spares[used] ?? new IndexedText()).load(
        text.slice(start, end),
        rewrites[field],
      )
      spares[used++] = indexed.source.tokens.count > MOST_TOKENS_KEPT ? new IndexedText() : indexed
      if (indexed.source.tokens.count > 0) segments.push({ indexed, field, offset: start })
    }
    if (text.length < LARGE) {
      addShort(0, text.length)
      continue
    }
    const { indexed, offset } = indexLarge(text, rewrites[field])
    addShort(0, offset)
    segments.push({ indexed, field, offset })
    addShort(offset + indexed.raw.length, text.length)
  }
  return segments
}
