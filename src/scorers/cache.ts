import { sha256 } from '@noble/hashes/sha2.js'
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js'
import type { JudgeCache } from '../core/resources.ts'
import type { AnswerSources } from '../core/scorer.ts'

const PREFIX_DIGITS = 16
const KEY_DIGITS = 32

export function digest(value: unknown, digits: number): string {
  return bytesToHex(sha256(utf8ToBytes(JSON.stringify(value)))).slice(0, digits)
}

/** Every key made for an example starts with this, so that its entries can be deleted with it. */
export function cachePrefix({ prompt = '', context = '' }: Partial<AnswerSources>): string {
  return `${digest([prompt, context], PREFIX_DIGITS)}:`
}

export interface Purchase<Value> {
  source: AnswerSources
  /** Everything that decides the value: the fingerprint and the data sent. */
  identity: unknown
  buy(): Promise<Value>
  /** In a dry run, this is called in place of `buy`, and its value is not kept. */
  pretend?(): Value
}

const underway = new WeakMap<JudgeCache, Map<string, Promise<unknown>>>()

async function readOrBuy<Value>(
  cache: JudgeCache,
  key: string,
  { buy, pretend }: Purchase<Value>,
): Promise<Value> {
  const stored = await cache.get(key)
  if (stored !== undefined) return JSON.parse(stored)
  if (pretend) return pretend()
  const value = await buy()
  await cache.set(key, JSON.stringify(value))
  return value
}

/** Equal purchases take turns, so the later ones find the first one's value. No failure is kept. */
export async function payOnce<Value>(
  cache: JudgeCache | undefined,
  purchase: Purchase<Value>,
): Promise<Value> {
  if (cache === undefined) return purchase.pretend ? purchase.pretend() : purchase.buy()
  const key = cachePrefix(purchase.source) + digest(purchase.identity, KEY_DIGITS)
  const turns = underway.get(cache) ?? new Map<string, Promise<unknown>>()
  underway.set(cache, turns)
  const take = (): Promise<Value> => readOrBuy(cache, key, purchase)
  const turn = turns.get(key)?.then(take, take) ?? take()
  turns.set(key, turn)
  try {
    return await turn
  } finally {
    if (turns.get(key) === turn) turns.delete(key)
  }
}
