import type { Checker } from '../answer/checker.ts'
import { dropLeaks, TOKEN_FIELDS } from '../answer/content.ts'
import { parseReply } from '../body.ts'
import { brokeOff, errorIn, unreadable } from '../errors.ts'
import { isObject, isPresent, type JsonObject, stringsIn } from '../json.ts'
import type { Emit, EventFilter } from '../protocol.ts'
import { createTally, type Tally } from '../stream.ts'
import { type Slice, StreamedChoice } from './choice.ts'
import { REPLY_FIELDS } from './reply.ts'

const DONE = '[DONE]'
/** The most that OpenAI's `n` allows. */
const MOST_CHOICES = 128

/** Filters the chunks of a chat completion, each choice alone. */
export class ChatStream implements EventFilter {
  private readonly choices = new Map<number, StreamedChoice>()
  private readonly tally: Tally
  /** What every chunk repeats. */
  private identity: JsonObject = {}
  /** The other fields of the chunks that were held back. They go with the next that is sent. */
  private unsent: JsonObject = {}
  private verdictsSent = 0

  constructor(
    private readonly checker: Checker,
    private readonly emit: Emit,
  ) {
    this.tally = createTally(checker.limits)
  }

  async take(data: string): Promise<boolean> {
    if (data.trim() === DONE) {
      await this.close()
      return true
    }
    const { choices, claimgate: _theirs, ...fields } = parseReply(data, this.checker.limits.depth)
    if (isPresent(fields.error)) {
      this.fail(errorIn(fields.error))
      return true
    }
    const given = choices ?? (isPresent(fields.usage) ? [] : undefined)
    if (!Array.isArray(given) || !given.every(isObject)) {
      throw unreadable('a chunk has no "choices"')
    }
    this.remember(fields, given)
    if (given.length === 0) this.send([], true)
    const slices: Slice[] = []
    for (const choice of given) {
      slices.push(...(await this.choiceAt(choice.index ?? 0).take(choice)))
    }
    this.sendEach(slices)
    return false
  }

  async end(): Promise<void> {
    if (!this.isFinished()) throw brokeOff()
    await this.close()
  }

  fail(error: JsonObject): void {
    this.emit(JSON.stringify({ error }))
  }

  private remember(fields: JsonObject, choices: readonly JsonObject[]): void {
    const { id, object, created, model } = fields
    if (id || !this.identity.id) this.identity = { id, object, created, model }
    for (const name in fields) {
      if (!REPLY_FIELDS.has(name)) {
        if (TOKEN_FIELDS.has(name) || this.echoes(fields[name], choices)) continue
        if (!(name in this.unsent)) this.tally([name, fields[name]])
      }
      this.unsent[name] = fields[name] ?? this.unsent[name] ?? null
    }
  }

  /** Whether a field repeats text that has not been checked: the chunk's own, or else all so far. */
  private echoes(value: unknown, choices: readonly JsonObject[]): boolean {
    const words = stringsIn(value)
    const pieces = choices
      .map(({ delta }) => stringsIn(isObject(delta) && delta.content).trim())
      .filter((piece) => piece !== '')
    if (pieces.length > 0) return pieces.some((piece) => words.includes(piece))
    return [...this.choices.values()].some(
      ({ text, filtered }) => !filtered && text.trim() !== '' && words.includes(text.trim()),
    )
  }

  private choiceAt(index: unknown): StreamedChoice {
    if (!Number.isInteger(index) || Number(index) < 0 || Number(index) >= MOST_CHOICES) {
      throw unreadable(`a choice's index is not from 0 to ${MOST_CHOICES - 1}`)
    }
    const at = Number(index)
    const choice =
      this.choices.get(at) ?? new StreamedChoice(this.checker, at, this.identity.model, this.tally)
    this.choices.set(at, choice)
    return choice
  }

  private isFinished(): boolean {
    const choices = [...this.choices.values()]
    return choices.length > 0 && choices.every(({ filtered }) => filtered)
  }

  /**
   * The verdicts ride on the last choice's last chunk. A chunk of their own would have no choice,
   * which breaks the many clients that read `choices[0]` without looking.
   */
  private sendEach(slices: readonly Slice[], isClosing = false): void {
    const { size } = this.choices
    const hasAll = isClosing || size >= this.checker.question.choices
    const isDue = slices.length > 0 && this.verdictsSent < size && hasAll && this.isFinished()
    slices.forEach((slice, position) => {
      const isFinal = position === slices.length - 1
      this.send([slice], isFinal, isDue && isFinal ? this.verdicts() : undefined)
    })
  }

  private verdicts(): JsonObject {
    this.verdictsSent = this.choices.size
    const ordered = [...this.choices].sort(([first], [second]) => first - second)
    return { choices: ordered.map(([, { filtered }]) => filtered?.verdict) }
  }

  /** When one chunk has become several, only the final one counts the usage. */
  private send(choices: Slice[], isFinal: boolean, claimgate?: JsonObject): void {
    const { id, object, created, model } = this.identity
    const chunk: JsonObject = { id, object, created, model, ...this.unsent, choices }
    if (isFinal) this.unsent = {}
    else chunk.usage &&= null
    for (const { filtered } of this.choices.values()) {
      if (filtered) dropLeaks(chunk, REPLY_FIELDS, filtered)
    }
    if (claimgate) chunk.claimgate = claimgate
    this.emit(JSON.stringify(chunk))
  }

  private async close(): Promise<void> {
    if (this.choices.size === 0) throw unreadable('the stream had no choice')
    const slices: Slice[] = []
    for (const choice of this.choices.values()) {
      if (!choice.filtered) slices.push(...(await choice.finish()))
    }
    if (slices.length === 0 && this.verdictsSent < this.choices.size) {
      const [index] = this.choices.keys()
      slices.push({ index, delta: {}, finish_reason: null })
    }
    this.sendEach(slices, true)
    this.emit(DONE)
  }
}
