// What a request is about, as a few numbers. Stored points depend on all of this: a change here is a
// new version of the space that holds them.

import { hashText } from '../stats/random.ts'
import type { AnswerText, Embedder, Run } from './scorer.ts'

type Asked = Pick<AnswerText, 'prompt' | 'context'>

const DIMENSIONS = 64
/** In UTF-16 units, of the prompt and of the context. Embedding models take little more. */
const OPENING = 1500
/** Scripts that put no spaces between words count by the character. */
const WORD = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]|[\p{L}\p{M}]{3,}/gu

/** Not the response, so that a stream knows it at its first claim. */
function openingOf({ prompt, context }: Asked): string {
  const cut = (text: string): string => text.slice(0, OPENING).replace(/[\ud800-\udbff]$/, '')
  return `${cut(prompt)}\n\n${cut(context)}`.trim()
}

/** Adds each amount to a signed bucket. Distances roughly survive, and most else is lost. */
function sketch(amounts: Iterable<[hash: number, amount: number]>): number[] {
  const buckets = new Array<number>(DIMENSIONS).fill(0)
  for (const [hash, amount] of amounts) buckets[hash % DIMENSIONS] += hash >>> 31 ? amount : -amount
  const length = Math.hypot(...buckets) || 1
  return buckets.map((total) => total / length)
}

export function wordsOf(asked: Asked): number[] {
  const words = new Set(openingOf(asked).toLowerCase().match(WORD))
  return sketch(Array.from(words, (word) => [hashText(word, 0), 1]))
}

export async function embeddingOf(embedder: Embedder, asked: Asked, run: Run): Promise<number[]> {
  const [vector] = await embedder.embed([openingOf(asked)], run, asked)
  // The first coordinates get a bucket each, so that a short vector loses nothing.
  return sketch(vector.map((value, at) => [at < DIMENSIONS ? at : hashText('', at), value]))
}
