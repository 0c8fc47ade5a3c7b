import type { Run } from '../../core/scorer.ts'
import { joinSignals } from './calls.ts'

/** Runs `work` on every item at once. The first failure stops the rest, which could not be used. */
export async function sideBySide<Item, Value>(
  items: readonly Item[],
  run: Run,
  work: (item: Item, run: Run) => Promise<Value>,
): Promise<Value[]> {
  const failed = new AbortController()
  const shared = { ...run, signal: joinSignals(run.signal, failed.signal) }
  try {
    return await Promise.all(items.map((item) => work(item, shared)))
  } catch (error) {
    failed.abort()
    throw error
  }
}

/** Cuts `texts` into pieces of at most `size`, and joins the values that come back, in order. */
export async function inPieces<Value>(
  texts: readonly string[],
  size: number,
  run: Run,
  work: (piece: string[], start: number, run: Run) => Promise<Value[]>,
): Promise<Value[]> {
  const starts = Array.from({ length: Math.ceil(texts.length / size) }, (_, index) => index * size)
  const pieces = await sideBySide(starts, run, (start, shared) =>
    work(texts.slice(start, start + size), start, shared),
  )
  return pieces.flat()
}
