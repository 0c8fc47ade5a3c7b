// Keeps the model's readings, so that it reads no pair twice. Keys are hashes, and values numbers.

import type { JudgeCache } from '../../core/resources.ts'
import type { AnswerSources, Run } from '../../core/scorer.ts'
import { cachePrefix, digest } from '../cache.ts'
import { type Model, type Pair, type Reading, readingSchema } from './model.ts'

export type Read = (pair: Pair) => Promise<Reading>

const KEY_DIGITS = 32
/** About 10 MB. */
const MOST_REMEMBERED = 50_000

const remembered = new Map<string, Reading>()

function remember(key: string, reading: Reading): void {
  remembered.set(key, reading)
  if (remembered.size <= MOST_REMEMBERED) return
  // Many at once, since a Map is slow to find its first key after many deletions.
  for (const old of [...remembered.keys()].slice(0, MOST_REMEMBERED / 10)) remembered.delete(old)
}

/** Makes the reader of one answer's pairs. It asks `cache` and this process's memory first. */
export function createReader(
  model: Model,
  cache: JudgeCache | undefined,
  source: AnswerSources,
  run: Run,
): Read {
  const { weights, files, precision } = model.identity
  const prefix = cache ? cachePrefix(source) : ''

  return async (pair) => {
    const key = digest([weights, files, precision, pair], KEY_DIGITS)
    const text = await cache?.get(prefix + key)
    const stored = text === undefined ? undefined : readingSchema.safeParse(JSON.parse(text)).data
    if (stored) return stored
    const reading = remembered.get(key) ?? (await model.read(pair, run))
    remember(key, reading)
    await cache?.set(prefix + key, JSON.stringify(reading))
    return reading
  }
}
