import type { Checker } from '../answer/checker.ts'
import { takeUnknown } from '../answer/extras.ts'
import { parseReply } from '../body.ts'
import { brokeOff, errorIn, findError, unreadable } from '../errors.ts'
import { isObject, isPresent, type JsonObject } from '../json.ts'
import type { Emit, EventFilter } from '../protocol.ts'
import { createTally, isKeepAlive, type Tally } from '../stream.ts'
import { type Slice, StreamedChoice } from './choice.ts'
import { REPLY_FIELDS } from './reply.ts'
import { listReplySources } from './sources.ts'

const DONE = '[DONE]'
/** The most that OpenAI's `n` allows. */
const MOST_CHOICES = 128

const hasText = ({ delta }: JsonObject): boolean => isObject(delta) && isPresent(delta.content)

/** Whether the index of the text never goes back, as when a server counts its chunks in it. */
function isCounting(choices: readonly JsonObject[]): boolean {
  const indexes = choices.filter(hasText).map(({ index }) => Number(index ?? 0))
  return indexes.every((index, at) => at === 0 || index >= indexes[at - 1])
}

/** Filters the chunks of a chat completion, each choice alone. All choices end when the stream does. */
export class ChatStream implements EventFilter {
  private readonly choices = new Map<number, StreamedChoice>()
  private readonly tally: Tally
  /** What every chunk repeats. */
  private identity: JsonObject = {}
  /** The other fields of the chunks that were held back. They go with the next that is sent. */
  private unsent: JsonObject = {}
  /** The chunks' own fields that could hold some of the answer. They wait for the verdicts. */
  private readonly held: JsonObject[] = []
  /** For each of those fields, the object that holds its latest value. */
  private readonly holders = new Map<string, JsonObject>()
  private readonly sources: string[] = []
  /** What came from the second index on, when only one choice was asked for. */
  private readonly strays: JsonObject[] = []
  /** Chunks with no choice that came after a finish reason, as the usage does. */
  private readonly trailing: JsonObject[] = []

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
    const error = findError(fields)
    if (error) {
      this.fail(errorIn(error))
      return true
    }
    const given = choices ?? []
    if (!Array.isArray(given) || !given.every(isObject)) {
      throw unreadable('the "choices" of a chunk are no list of objects')
    }
    if (given.length === 0 && isKeepAlive(fields.type)) return false
    this.hold(fields)
    if (fields.id || !this.identity.id) {
      const { id, object, created, model } = fields
      this.identity = { id, object, created, model }
    }
    if (given.length === 0) this.takeEmpty(fields, Array.isArray(choices))
    else for (const name in fields) this.unsent[name] = fields[name] ?? this.unsent[name] ?? null
    for (const choice of given) {
      if (this.isStray(choice)) {
        this.tally(choice)
        this.strays.push(choice)
      } else await this.takeChoice(choice, choice.index ?? 0)
    }
    return false
  }

  /** Without [DONE], only a finish reason shows that nothing is missing. */
  async end(): Promise<void> {
    await this.takeStrays()
    const isOver = ({ ending, hasRunOn }: StreamedChoice): boolean => Boolean(ending) && !hasRunOn
    if (![...this.choices.values()].every(isOver)) throw brokeOff()
    if (this.choices.size === 0 && this.held.length === 0) throw brokeOff()
    await this.close()
  }

  fail(error: JsonObject): void {
    this.emit(JSON.stringify({ error }))
  }

  /** A value that repeats the last one, or grows from it, takes its place. */
  private hold(fields: JsonObject): void {
    const unknown = takeUnknown(fields, REPLY_FIELDS)
    if (!unknown) return
    const sources = listReplySources(unknown).filter((text) => !this.sources.includes(text))
    this.sources.push(...sources)
    for (const { answer } of this.choices.values()) answer.addSources(sources)
    for (const name in unknown) {
      const [holder, value] = [this.holders.get(name), unknown[name]]
      const last = holder?.[name]
      const isRepeated =
        typeof value === 'string' && typeof last === 'string'
          ? value.startsWith(last)
          : JSON.stringify(value) === JSON.stringify(last)
      if (holder && isRepeated) {
        holder[name] = value
        delete unknown[name]
      } else this.holders.set(name, unknown)
    }
    if (!isPresent(unknown)) return
    this.tally(unknown)
    this.held.push(unknown)
  }

  private takeEmpty(fields: JsonObject, hasList: boolean): void {
    if (!hasList && !isPresent(fields.usage)) return
    const hasEnding = [...this.choices.values()].some(({ ending }) => ending)
    if (hasEnding || this.strays.length > 0) {
      this.tally(fields)
      this.trailing.push(fields)
    } else this.send([], fields)
  }

  private isStray({ index }: JsonObject): boolean {
    if (this.checker.question.choices !== 1 || this.choices.size === 0) return false
    return this.strays.length > 0 || !this.choices.has(Number(index ?? 0))
  }

  private async takeStrays(): Promise<void> {
    const [first] = this.choices.keys()
    const isOneAnswer = isCounting(this.strays)
    for (const choice of this.strays.splice(0)) {
      await this.takeChoice(choice, isOneAnswer ? first : (choice.index ?? 0))
    }
  }

  private async takeChoice(given: JsonObject, index: unknown): Promise<void> {
    const choice = this.choiceAt(index)
    for (const slice of await choice.take(given)) this.sendSlice(slice, !choice.ending)
  }

  private choiceAt(index: unknown): StreamedChoice {
    const known = this.choices.get(index as number)
    if (known) return known
    if (!Number.isInteger(index) || Number(index) < 0 || Number(index) >= MOST_CHOICES) {
      throw unreadable(`a choice's index is not from 0 to ${MOST_CHOICES - 1}`)
    }
    const choice = new StreamedChoice(this.checker, Number(index), this.identity.model, this.tally)
    choice.answer.addSources(this.sources)
    this.choices.set(Number(index), choice)
    return choice
  }

  /** When one chunk has become several, only the final one counts the usage. */
  private sendSlice(slice: Slice, isFinal: boolean, fields?: JsonObject): void {
    const { unsent } = this
    if (isFinal) this.unsent = {}
    const counted = isFinal || !unsent.usage ? unsent : { ...unsent, usage: null }
    this.send([slice], fields ? { ...counted, ...fields } : counted)
  }

  private send(choices: Slice[], fields: JsonObject): void {
    const { id, object, created, model } = this.identity
    this.emit(JSON.stringify({ id, object, created, model, ...fields, choices }))
  }

  /**
   * The verdicts ride on the last choice's last chunk, and so do the latest of the held fields. A
   * chunk of their own would have no choice, which breaks the many clients that read `choices[0]`.
   */
  private async close(): Promise<void> {
    await this.takeStrays()
    if (this.choices.size === 0) throw unreadable('the stream had no choice')
    const ordered = [...this.choices].sort(([first], [second]) => first - second)
    const results = await Promise.all(ordered.map(([, choice]) => choice.finish(this.held)))
    const last: JsonObject = {}
    for (const fields of this.held) {
      const isReplaced = Object.keys(fields).some((name) => this.holders.get(name) !== fields)
      if (isReplaced)
        this.sendSlice({ index: ordered[0][0], delta: {}, finish_reason: null }, false, fields)
      else Object.assign(last, fields)
    }
    last.claimgate = { choices: results.map(({ filtered }) => filtered.verdict) }
    const slices = results.flatMap((result) => result.slices)
    for (const slice of slices) {
      const isLast = slice === slices.at(-1)
      this.sendSlice(slice, isLast, isLast ? last : undefined)
    }
    for (const fields of this.trailing) this.send([], fields)
    this.emit(DONE)
  }
}
