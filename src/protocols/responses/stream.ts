import { Answer, type Checker } from '../answer/checker.ts'
import { contentOf, kindOfPart } from '../answer/content.ts'
import { ExtrasFilter } from '../answer/extras.ts'
import { parseReply } from '../body.ts'
import { brokeOff, errorIn, unreadable } from '../errors.ts'
import { isObject, isPresent, type JsonObject, objectsIn, stringsIn } from '../json.ts'
import type { Emit, EventFilter } from '../protocol.ts'
import { createMeter, createTally, type Meter, type Tally } from '../stream.ts'
import { admitReasoning, filterResponse, isToolType, itemsOf } from './reply.ts'

export const TEXT_DELTA = 'response.output_text.delta'

/** Names the content part that an event is about. */
export function placeOf({ output_index, content_index }: JsonObject): string {
  return `${output_index ?? 0}/${content_index ?? 0}`
}

/** Whether an event could carry the answer's text whole, and so must wait for the verdict. */
export function repeatsText({ type, part, item }: JsonObject): boolean {
  if (type === 'response.output_item.done') {
    return isObject(item) && item.type !== 'reasoning' && !isToolType(item.type)
  }
  if (type === 'response.content_part.done') {
    return isObject(part) && ['text', 'other'].includes(kindOfPart(part))
  }
  return type === 'response.output_text.done'
}

function itemFor(event: JsonObject, items: readonly JsonObject[]): JsonObject {
  const id = isObject(event.item) ? event.item.id : event.item_id
  const atIndex = items[Number(event.output_index ?? 0)]
  const item = atIndex?.id === id ? atIndex : (items.find((each) => each.id === id) ?? atIndex)
  if (!item) throw unreadable('the final response lacks a streamed item')
  return item
}

function partFor(event: JsonObject, items: readonly JsonObject[]): JsonObject {
  const part = contentOf(itemFor(event, items).content)[Number(event.content_index ?? 0)]
  if (!part) throw unreadable('the final response lacks a streamed part')
  return part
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
 * Writes the events that were held back anew, from the items of the filtered response. `sent` says
 * how much of each part's text has gone already.
 */
export function replay(
  held: readonly JsonObject[],
  items: readonly JsonObject[],
  sent: ReadonlyMap<string, number>,
): JsonObject[] {
  return held.flatMap<JsonObject>((event) => {
    const { type, item_id, output_index, content_index } = event
    if (type === TEXT_DELTA) {
      return remainder(event, partFor(event, items), sent.get(placeOf(event)) ?? 0)
    }
    if (!repeatsText(event)) return event
    if (type === 'response.output_item.done') {
      return { type, output_index, item: itemFor(event, items) }
    }
    const place = { type, item_id, output_index, content_index }
    const part = partFor(event, items)
    if (type === 'response.content_part.done') return { ...place, part }
    return { ...place, text: part.text, logprobs: objectsIn(part.logprobs) }
  })
}

const ENDINGS = new Set(['response.completed', 'response.incomplete'])
const STRUCTURE =
  /^(keepalive|response\.(created|queued|in_progress|output_item\.\w+|content_part\.\w+|output_text\.done))$/

/** Events of the kind `text` give a response its shape, or hold its prose. */
function kindOf({ type, part }: JsonObject): string {
  const name = String(type)
  if (name.startsWith('response.content_part.') && isObject(part)) {
    return kindOfPart(part).replace('other', 'text')
  }
  if (STRUCTURE.test(name)) return 'text'
  return /reasoning|audio|refusal/.exec(name)?.[0] ?? (isToolType(name) ? 'tool-call' : 'other')
}

function emptied(part: JsonObject): JsonObject {
  const kind = kindOfPart(part)
  if (kind === 'text') return { type: part.type, text: '', annotations: [], logprobs: [] }
  return kind === 'other' ? { type: part.type } : part
}

/**
 * Filters the events of a response. The first text part streams. From its end on, events wait for
 * the final response, since only that shows that no more text follows.
 */
export class ResponseStream implements EventFilter {
  private readonly tally: Tally
  private readonly meter: Meter
  private readonly extras: ExtrasFilter
  private readonly held: JsonObject[] = []
  private readonly unknown: JsonObject[] = []
  private readonly doneItems: JsonObject[] = []
  /** For each text part, how much of its filtered text has gone. */
  private readonly sent = new Map<string, number>()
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
  }

  async take(data: string): Promise<boolean> {
    if (data.trim() === '[DONE]') throw brokeOff()
    const event = parseReply(data, this.checker.limits.depth)
    const { type } = event
    if (type === 'error' || isPresent(event.error)) {
      this.fail(errorIn(event.error ?? { ...event, type: undefined }))
      return true
    }
    if (typeof type !== 'string' || !/^[\w.:-]+$/.test(type)) {
      throw unreadable('an event has no type')
    }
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
    this.answer ??= new Answer(this.checker, this.model)
    const released = await this.answer.push(delta)
    if (released === '') return
    this.sent.set(place, (this.sent.get(place) ?? 0) + released.length)
    this.send({ ...marker, delta: released, logprobs: [] })
  }

  private takeOther(event: JsonObject): void {
    const kind = kindOf(event)
    if (!this.extras.admits(kind)) return
    const { type, item } = event
    if (type === 'response.output_item.done' && isObject(item)) {
      this.tally(item)
      this.doneItems.push(item)
    }
    if (kind === 'other') {
      this.tally(event)
      this.unknown.push(event)
    } else if (repeatsText(event)) this.hold(event)
    else if (this.held.length > 0) this.hold(this.withoutText(event))
    else this.send(this.withoutText(event))
  }

  /** An event that opens something may come with text in it already. */
  private withoutText(event: JsonObject): JsonObject {
    const { response, item, part } = event
    if (isObject(response)) {
      this.model = response.model
      return { ...event, response: { ...response, output: [], output_text: undefined } }
    }
    if (isObject(item)) return { ...event, item: this.emptyItem(item) }
    return isObject(part) && kindOf(event) === 'text' ? { ...event, part: emptied(part) } : event
  }

  private emptyItem(item: JsonObject): JsonObject {
    const { id, type, role, status, phase } = item
    if (type === 'reasoning') return admitReasoning(item, this.extras)
    if (isToolType(type)) return item
    if (type !== 'message') return { id, type, status }
    return { id, type, role, status, phase, content: objectsIn(item.content).map(emptied) }
  }

  private async finish(event: JsonObject): Promise<void> {
    const { response } = event
    if (!isObject(response)) throw unreadable('the last event holds no response')
    // Some servers leave the items out of the last event, having sent each already.
    if (!isPresent(response.output)) response.output = this.doneItems
    const answer = this.answer ?? new Answer(this.checker, response.model)
    const { isChanged, leaks } = await filterResponse(response, this.checker, answer, this.extras)
    const held = this.held.length === 0 && this.live ? [this.live] : this.held
    const spelled = this.unknown.map(({ delta }) => stringsIn(delta)).join('')
    const isSafe = !isChanged || !(leaks(spelled) || leaks(stringsIn(this.unknown)))
    const events = [...replay(held, itemsOf(response), this.sent), ...(isSafe ? this.unknown : [])]
    for (const each of [...events, event]) this.send(each)
  }
}
