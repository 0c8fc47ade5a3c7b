import { Answer, type Checker } from '../answer/checker.ts'
import { kindOfPart } from '../answer/content.ts'
import { ExtrasFilter, isLeaking, takeUnknown } from '../answer/extras.ts'
import { parseEvent } from '../body.ts'
import { brokeOff, unreadable } from '../errors.ts'
import { isObject, isPresent, type JsonObject, objectsIn } from '../json.ts'
import type { Emit, EventFilter } from '../protocol.ts'
import { readSource } from '../sources.ts'
import { createMeter, createTally, isKeepAlive, type Meter, type Tally } from '../stream.ts'
import { Places } from './places.ts'
import {
  filterResponse,
  isToolType,
  itemsOf,
  knownFieldsOf,
  resultOf,
  withoutWords,
  withPlainError,
} from './reply.ts'

const TEXT_DELTA = 'response.output_text.delta'
const ITEM_DONE = 'response.output_item.done'
const ENDINGS = new Set(['response.completed', 'response.incomplete'])
const STRUCTURE =
  /^response\.(created|queued|in_progress|output_item\.\w+|content_part\.\w+|output_text\.done)$/
const EVENT_FIELDS = new Set(['type', 'item_id', 'response', 'item', 'part'])

/** Names the content part that an event is about. */
const placeOf = (event: JsonObject): string => `${event.output_index}/${event.content_index}`

/** Events of the kind `text` give a response its shape, or hold its prose. */
function kindOf({ type, part }: JsonObject): string {
  const name = String(type)
  if (name.startsWith('response.content_part.') && isObject(part)) {
    return kindOfPart(part).replace('other', 'text')
  }
  if (STRUCTURE.test(name) || isKeepAlive(name)) return 'text'
  return /reasoning|audio|refusal/.exec(name)?.[0] ?? (isToolType(name) ? 'tool-call' : 'other')
}

function emptied(part: JsonObject): JsonObject {
  const kind = kindOfPart(part)
  if (kind === 'text') return { type: part.type, text: '', annotations: [], logprobs: [] }
  return kind === 'refusal' ? part : { type: part.type }
}

/** A part's unsent text as one delta, and then its annotations at their new offsets. */
function remainder(event: JsonObject, part: JsonObject, sent: number): JsonObject[] {
  const { item_id, output_index, content_index } = event
  const place = { item_id, output_index, content_index }
  const delta = String(part.text ?? '').slice(sent)
  const logprobs = objectsIn(part.logprobs)
  const annotations = objectsIn(part.annotations).map((annotation, annotation_index) => ({
    type: 'response.output_text.annotation.added',
    ...place,
    annotation_index,
    annotation,
  }))
  const hasNews = delta !== '' || logprobs.length > 0
  return [...(hasNews ? [{ type: TEXT_DELTA, ...place, delta, logprobs }] : []), ...annotations]
}

/**
 * Filters the events of a response. The first text part streams. From its end on, events wait for
 * the final response, since only that shows that no more text follows.
 */
export class ResponseStream implements EventFilter {
  private readonly tally: Tally
  private readonly meter: Meter
  private readonly extras: ExtrasFilter
  private readonly places = new Places()
  private readonly held: JsonObject[] = []
  private readonly unknown: JsonObject[] = []
  private readonly doneItems: JsonObject[] = []
  /** For each text part, how much of its filtered text has gone. */
  private readonly sent = new Map<string, number>()
  private readonly passesReasoning: boolean
  /** The place of the part that streams, as a delta with no text. */
  private live?: JsonObject
  private answer?: Answer
  private model: unknown
  private sequence = 0

  constructor(
    private readonly checker: Checker,
    private readonly emit: Emit,
  ) {
    this.tally = createTally(checker.limits)
    this.meter = createMeter(checker.limits)
    this.extras = new ExtrasFilter(checker.settings)
    this.passesReasoning = checker.settings.reasoning === 'pass'
  }

  async take(data: string): Promise<boolean> {
    if (data.trim() === '[DONE]') throw brokeOff()
    const event = parseEvent(data, this.checker.limits.depth)
    const { type, error } = event
    if (type === 'error' && isObject(error)) {
      this.fail(error)
      return true
    }
    this.places.number(event)
    // A part that came with no delta may still need one, as for the fallback.
    if (type === 'response.output_text.done') await this.takeText({ ...event, delta: '' })
    if (ENDINGS.has(type)) await this.finish(event)
    else if (type === 'response.failed') this.send(this.withoutText(event))
    else if (type === TEXT_DELTA) await this.takeText(event)
    else if (type !== 'response.output_text.annotation.added') this.takeOther(event)
    return ENDINGS.has(type) || type === 'response.failed'
  }

  async end(): Promise<void> {
    throw brokeOff()
  }

  /** The API puts an error's fields on the event, and the `openai` client looks under `error`. */
  fail(error: JsonObject): void {
    this.send({ ...error, type: 'error', error })
  }

  private send(event: JsonObject): void {
    this.emit(JSON.stringify({ ...event, sequence_number: this.sequence++ }), String(event.type))
  }

  private hold(event: JsonObject): void {
    this.tally(event)
    if (this.held.length === 0 && this.live) this.held.push(this.live)
    this.held.push(event)
  }

  private openAnswer(): Answer {
    this.answer ??= new Answer(this.checker, this.model)
    return this.answer
  }

  private async takeText(event: JsonObject): Promise<void> {
    const { item_id, output_index, content_index, delta } = event
    if (typeof delta !== 'string') throw unreadable('a text delta holds no text')
    this.meter(delta)
    const place = placeOf(event)
    const marker = { type: TEXT_DELTA, item_id, output_index, content_index }
    if (!this.sent.has(place)) {
      if (this.live || this.held.length > 0) this.hold(marker)
      else this.live = marker
      this.sent.set(place, 0)
    }
    if (this.held.length > 0 || delta === '') return
    const released = await this.openAnswer().push(delta)
    if (released === '') return
    this.sent.set(place, (this.sent.get(place) ?? 0) + released.length)
    this.send({ ...marker, delta: released, logprobs: [] })
  }

  private takeOther(event: JsonObject): void {
    const kind = kindOf(event)
    if (!this.extras.admits(kind)) return
    const { type, item } = event
    if (type === ITEM_DONE && isObject(item)) {
      this.tally(item)
      this.doneItems.push(item)
      if (isToolType(item.type)) this.openAnswer().addSources([readSource(resultOf(item))])
    }
    if (kind === 'other') {
      this.tally(event)
      this.unknown.push(event)
    } else if (this.awaitsVerdict(event)) this.hold(event)
    else if (this.held.length > 0) this.hold(this.withoutText(event))
    else this.send(this.withoutText(event))
  }

  /** Whether an event could carry the answer's text whole, or reasoning that a tool call would let pass. */
  private awaitsVerdict({ type, part, item }: JsonObject): boolean {
    if (type === ITEM_DONE && isObject(item)) {
      if (item.type !== 'reasoning') return !isToolType(item.type)
      return (
        !this.passesReasoning && this.checker.question.hasTools === true && isPresent(item.content)
      )
    }
    if (type === 'response.content_part.done') {
      return isObject(part) && ['text', 'other'].includes(kindOfPart(part))
    }
    return type === 'response.output_text.done'
  }

  /** An event that opens something may come with text in it already. */
  private withoutText(event: JsonObject): JsonObject {
    const { response, item, part } = event
    if (!isObject(response) && kindOf(event) !== 'text') return event
    takeUnknown(event, EVENT_FIELDS)
    if (isObject(response)) {
      this.model = response.model
      takeUnknown(withPlainError(response), knownFieldsOf(response))
      return { ...event, response: { ...response, output: [], output_text: undefined } }
    }
    if (isObject(item)) return { ...event, item: this.emptyItem(item) }
    return isObject(part) ? { ...event, part: emptied(part) } : event
  }

  private emptyItem(item: JsonObject): JsonObject {
    const { id, type, role, status, phase } = item
    if (type === 'reasoning') return this.passesReasoning ? item : withoutWords(item)
    if (isToolType(type)) return item
    if (type !== 'message') return { id, type, status }
    return { id, type, role, status, phase, content: objectsIn(item.content).map(emptied) }
  }

  /** Writes an event that was held back anew, from the items of the filtered response. */
  private replay(event: JsonObject, items: readonly JsonObject[]): JsonObject[] {
    const { type, item_id, output_index, content_index, item, part: given } = event
    if (type !== TEXT_DELTA && !this.awaitsVerdict(event)) return [event]
    if (isObject(item)) {
      return [
        { type, output_index, item: this.places.findItem(event, items) ?? this.emptyItem(item) },
      ]
    }
    const blank = emptied(isObject(given) ? given : { type: 'output_text', text: '' })
    const part = this.places.findPart(event, items) ?? blank
    if (type === TEXT_DELTA) return remainder(event, part, this.sent.get(placeOf(event)) ?? 0)
    const place = { type, item_id, output_index, content_index }
    if (type === 'response.content_part.done') return [{ ...place, part }]
    return [{ ...place, text: part.text, logprobs: objectsIn(part.logprobs) }]
  }

  private async finish(event: JsonObject): Promise<void> {
    const { response } = event
    if (!isObject(response)) throw unreadable('the last event holds no response')
    // Some servers leave items out of the last event, having sent each already.
    const hasMessage = (items: unknown): boolean =>
      objectsIn(items).some(({ type }) => type === 'message')
    if (
      !isPresent(response.output) ||
      (hasMessage(this.doneItems) && !hasMessage(response.output))
    ) {
      response.output = this.doneItems
    }
    if (this.sent.size > 0 && !hasMessage(response.output)) {
      throw unreadable('the final response lacks the text that was streamed')
    }
    this.model ??= response.model
    const { extras } = this
    extras.watch(event, EVENT_FIELDS)
    const { isChanged, leaks } = await filterResponse(
      response,
      this.checker,
      this.openAnswer(),
      extras,
    )
    const held = this.held.length === 0 && this.live ? [this.live] : this.held
    const said = this.unknown.map(({ type: _type, item_id: _id, ...rest }) => rest)
    const unknown = isChanged && isLeaking(said, leaks) ? [] : this.unknown
    const events = held.flatMap((each) => this.replay(each, itemsOf(response)))
    for (const each of [...events, ...unknown, event]) this.send(each)
  }
}
