// What one process remembers of earlier turns, for a bounded time and in bounded space.

import { hashText } from '../stats/random.ts'
import type { Message } from './question.ts'

export const DEFAULT_MEMORY_MS = 3_600_000

export type TableName = 'conversations' | 'answers'

/** Where a memory keeps one kind of thing. Its values are JSON. */
export interface Table<Value = unknown> {
  get(key: string | number): Value | undefined
  set(key: string | number, value: Value, weight?: number): void
  /** Lets go of what is too old. */
  age(): void
}

/** Replaces a memory's own table, for a gateway whose threads or processes remember as one. */
export type ShareTable = (name: TableName, own: Table) => Table

/** Forgets by generations, which costs nothing for each entry. One lasts from half the time to all of it. */
class Generations<Key, Value> {
  private young = new Map<Key, Value>()
  private old = new Map<Key, Value>()
  private startedAt = 0
  private weight = 0

  constructor(
    private readonly lifeMs: number,
    private readonly mostWeight: number,
  ) {}

  get(key: Key): Value | undefined {
    this.age()
    return this.young.get(key) ?? this.old.get(key)
  }

  set(key: Key, value: Value, weight = 1): void {
    if (this.lifeMs === 0 || weight > this.mostWeight / 2) return
    this.age(weight)
    this.weight += weight
    this.young.set(key, value)
  }

  age(coming = 0): void {
    const now = Date.now()
    const [elapsed, half] = [now - this.startedAt, this.lifeMs / 2]
    if (elapsed < half && this.weight + coming <= this.mostWeight / 2) return
    this.old = elapsed < this.lifeMs ? this.young : new Map()
    this.young = new Map()
    this.weight = 0
    this.startedAt = elapsed < this.lifeMs ? Math.min(now, this.startedAt + half) : now
  }
}

const MOST_CHARACTERS = 2 ** 25
const MOST_MARKS = 200_000
const MOST_MODELS = 200
/** What a message costs besides its text, in characters. */
const MESSAGE_WEIGHT = 64
const END = 48

/** Clients join an answer's parts in their own ways, so white space does not count. */
function hashAnswer(text: string, seed: number): number {
  let hash = seed
  let count = 0
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at)
    if (unit <= 32) continue
    hash = Math.imul(hash ^ unit, 0x01000193)
    count++
  }
  return (hash >>> 0) * 2 ** 20 + (count % 2 ** 20)
}

/** Its two ends and its length tell a source from others, at a cost that does not grow. */
const markSource = (text: string): number =>
  hashText(text.slice(-END), hashText(text.slice(0, END), text.length)) >> 2

/** Models whose chat template opens the reasoning, so that only the closing tag is in their text. */
const OPENS_NO_TAG = /deepseek.?r1|r1.distill|qwq|thinking/i

/** `owner` keeps the turns of one policy and key from those of another. */
export class Memory {
  readonly tables: Record<TableName, Table>
  private readonly conversations: Table<readonly Message[]>
  /** By the hash of a checked answer, the marks of the sources that it was checked against. */
  private readonly answers: Table<number[]>
  private readonly unopened = new Set<string>()

  constructor(lifeMs = DEFAULT_MEMORY_MS, share: ShareTable = (_, own) => own) {
    this.tables = {
      conversations: share('conversations', new Generations(lifeMs, MOST_CHARACTERS)),
      answers: share('answers', new Generations(lifeMs, MOST_MARKS)),
    }
    this.conversations = this.tables.conversations as Table<readonly Message[]>
    this.answers = this.tables.answers as Table<number[]>
  }

  /** The turns of a conversation that the upstream stores under this id. */
  recall(owner: string, id: string): readonly Message[] | undefined {
    return this.conversations.get(`${hashText(owner, 0)}/${id}`)
  }

  keepTurns(owner: string, id: string, turns: readonly (Message & { content: string })[]): void {
    const weight = turns.reduce((sum, { content }) => sum + content.length + MESSAGE_WEIGHT, 0)
    this.conversations.set(`${hashText(owner, 0)}/${id}`, turns, weight)
  }

  keepAnswer(calibration: string, text: string, sources: readonly string[]): void {
    this.conversations.age()
    const key = hashAnswer(text, hashText(calibration, 0))
    this.answers.set(key, sources.map(markSource), sources.length + 1)
  }

  /** Those of the answers that this calibration checked, against something that `sources` now lacks. */
  findUnsourced(
    calibration: string,
    answers: readonly string[],
    sources: readonly string[],
  ): string[] {
    const seed = hashText(calibration, 0)
    const present = new Set(sources.map(markSource))
    return answers.filter((text) =>
      this.answers.get(hashAnswer(text, seed))?.some((mark) => !present.has(mark)),
    )
  }

  /** Whether this model's text may turn out to be reasoning, once a closing tag comes. */
  opensNoTag(model: string): boolean {
    return this.unopened.has(model) || OPENS_NO_TAG.test(model)
  }

  noteUnopenedTag(model: string): void {
    if (this.unopened.size < MOST_MODELS) this.unopened.add(model)
  }
}
