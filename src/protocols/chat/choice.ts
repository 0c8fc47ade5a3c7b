import { Answer, type Checker, type Filtered } from '../answer/checker.ts'
import { contentOf, kindOfPart, movePoint } from '../answer/content.ts'
import { ExtrasFilter, isLeaking, isReasoningField, takeUnknown } from '../answer/extras.ts'
import { unreadable } from '../errors.ts'
import { isObject, isPresent, type JsonObject, objectsIn } from '../json.ts'
import { createMeter, type Meter, type Tally } from '../stream.ts'
import { alignChoice, callsTool, MESSAGE_FIELDS, REPLY_FIELDS, siftMessage } from './reply.ts'
import { listMessageSources } from './sources.ts'

/** A choice as it stands in one chunk. */
export type Slice = JsonObject & { delta: JsonObject }

const SLICE_FIELDS = new Set(['index', 'delta', 'logprobs', 'finish_reason'])
const TOOL_FIELDS = ['tool_calls', 'function_call']

function hasNews(slice: Slice): boolean {
  for (const name in slice.delta) if (isPresent(slice.delta[name])) return true
  for (const name in slice) {
    if ((name === 'logprobs' || !SLICE_FIELDS.has(name)) && isPresent(slice[name])) return true
  }
  return false
}

/** Joins the next piece of a field to those before it, as a client would. */
function append(joined: JsonObject, name: string, piece: unknown): void {
  const before = joined[name]
  if (typeof before === 'string' && typeof piece === 'string') joined[name] = before + piece
  else if (Array.isArray(before) && Array.isArray(piece)) before.push(...piece)
  else joined[name] = piece
}

/** One choice of a stream. What could give its text away waits until the verdict is known. */
export class StreamedChoice {
  readonly answer: Answer
  /** The last finish reason. Some servers give one on every chunk, so it ends nothing. */
  ending?: unknown
  /** Whether text came after a finish reason. */
  hasRunOn = false
  private text = ''
  private readonly extras: ExtrasFilter
  private readonly meter: Meter
  private readonly waiting: Slice[] = []
  /** As one delta. It waits for a tool call, which would let it pass. */
  private reasoning?: JsonObject
  /** The whole message, which some servers send beside each delta or in its place. */
  private message?: JsonObject
  /** Content parts that are neither text nor reasoning, such as citations, by their place in the text. */
  private readonly insets: { at: number; part: JsonObject }[] = []
  private readonly annotations: JsonObject[] = []
  private readonly tokens: JsonObject[] = []
  private readonly refusalTokens: JsonObject[] = []
  private sent = 0

  constructor(
    private readonly checker: Checker,
    private readonly index: number,
    model: unknown,
    private readonly tally: Tally,
  ) {
    this.answer = new Answer(checker, model)
    this.extras = new ExtrasFilter(checker.settings)
    this.meter = createMeter(checker.limits)
  }

  /** Gives the slices that can go now, in order. */
  async take(given: JsonObject): Promise<Slice[]> {
    const { delta: givenDelta, logprobs, finish_reason: reason } = given
    if (isPresent(givenDelta) && !isObject(givenDelta)) throw unreadable('a delta is no object')
    const delta = isObject(givenDelta) ? givenDelta : {}
    const slice: Slice = { ...given, index: this.index, delta, finish_reason: null }
    if ('logprobs' in slice) slice.logprobs = null
    if ('message' in slice) this.keepMessage(slice)
    const piece = typeof delta.content === 'string' ? delta.content : this.takeParts(delta)
    if (piece !== '') delta.content = ''
    this.hasRunOn ||= piece !== '' && this.ending !== undefined
    if (isPresent(reason)) this.ending = reason
    this.text += piece
    this.tally(piece)
    this.meter(piece)
    this.extras.callsTool ||= callsTool(delta)
    siftMessage(delta, this.extras)
    this.holdBack(slice, logprobs)
    if (piece !== '') {
      const released = await this.answer.push(piece)
      this.sent += released.length
      delta.content = released
    }
    const slices = this.releaseReasoning()
    if (hasNews(slice)) slices.push(slice)
    return slices
  }

  /** Gives all that was held back, and last the slice that ends the choice. `fields` are the chunks' own. */
  async finish(fields: readonly JsonObject[]): Promise<{ filtered: Filtered; slices: Slice[] }> {
    const { extras, waiting, message } = this
    const isUnsaid = this.text === '' && !extras.callsTool && message !== undefined
    const late = isUnsaid ? await this.take({ delta: message }) : []
    if (message) this.answer.addSources(listMessageSources(message, this.checker.question))
    if (this.reasoning) extras.noteRemoved(this.reasoning)
    if (this.insets.length > 0) extras.passed.add('other')
    for (const slice of waiting) {
      extras.watch(slice, SLICE_FIELDS)
      extras.watch(slice.delta, MESSAGE_FIELDS)
    }
    for (const each of fields) extras.watch(each, REPLY_FIELDS)
    const part = { text: this.text, isRemark: extras.callsTool }
    const filtered = await this.answer.finish([part], extras)
    const held = [...this.remainder(filtered), ...waiting].filter(hasNews)
    const last = { ...this.slice({}), logprobs: null, finish_reason: this.ending ?? null }
    return { filtered, slices: [...late, ...held, last] }
  }

  private slice(delta: JsonObject): Slice {
    return { index: this.index, delta, finish_reason: null }
  }

  /** It may hold all the text so far, or only the next piece. */
  private keepMessage(slice: Slice): void {
    const { message } = slice
    delete slice.message
    if (!isObject(message)) return
    const before = this.text === '' ? this.message?.content : ''
    const { content } = message
    if (typeof before === 'string' && typeof content === 'string' && !content.startsWith(before)) {
      this.tally(content)
      message.content = before + content
    }
    this.message = message
  }

  /** Gives the text of a delta's content parts, and sets the others aside. */
  private takeParts(delta: JsonObject): string {
    let piece = ''
    for (const part of contentOf(delta.content)) {
      const kind = kindOfPart(part)
      if (kind === 'text') piece += part.text
      else if (kind === 'reasoning') this.holdReasoning('content', [part])
      else if (this.extras.admits(kind, part)) {
        this.tally(part)
        this.insets.push({ at: this.text.length + piece.length, part })
      }
    }
    if (Array.isArray(delta.content)) delta.content = ''
    return piece
  }

  private holdReasoning(name: string, piece: unknown): void {
    this.tally(piece)
    this.reasoning ??= {}
    append(this.reasoning, name, piece)
  }

  private releaseReasoning(): Slice[] {
    const { reasoning, extras } = this
    if (!reasoning || !extras.allows('reasoning')) return []
    extras.passed.add('reasoning')
    this.reasoning = undefined
    return [this.slice(reasoning)]
  }

  private holdBack(slice: Slice, logprobs: unknown): void {
    const { delta } = slice
    this.answer.addSources(listMessageSources(delta, this.checker.question))
    if (isObject(logprobs) || isPresent(delta.annotations)) {
      this.tally([logprobs, delta.annotations])
      this.annotations.push(...objectsIn(delta.annotations))
      this.tokens.push(...objectsIn(isObject(logprobs) && logprobs.content))
      this.refusalTokens.push(...objectsIn(isObject(logprobs) && logprobs.refusal))
      delete delta.annotations
    }
    let heldDelta: JsonObject | undefined
    for (const name in delta) {
      if (name === 'content' || name === 'role' || !isPresent(delta[name])) continue
      if (isReasoningField(name)) this.holdReasoning(name, delta[name])
      // Clients take a tool call to mean that the text is over, so it may not overtake any.
      else if (this.text !== '' && TOOL_FIELDS.includes(name)) {
        heldDelta = { ...heldDelta, [name]: delta[name] }
      } else continue
      delete delta[name]
    }
    const [unknown, held] = [takeUnknown(delta, MESSAGE_FIELDS), takeUnknown(slice, SLICE_FIELDS)]
    if (!held && !unknown && !heldDelta) return
    const waiting = { ...held, ...this.slice({ ...heldDelta, ...unknown }) }
    this.tally(waiting)
    this.waiting.push(waiting)
  }

  /** The text that has not gone yet, with the annotations and logprobs of all that is left. */
  private remainder(filtered: Filtered): Slice[] {
    const [{ text, edits }] = filtered.parts
    const slices: Slice[] = []
    for (const { at, part } of this.insets) {
      const place = movePoint(at, edits)
      if (place === undefined || (filtered.isChanged && isLeaking(part, filtered.leaks))) continue
      slices.push(this.slice({ content: text.slice(this.sent, Math.max(place, this.sent)) }))
      slices.push(this.slice({ content: [part] }))
      this.sent = Math.max(place, this.sent)
    }
    const content = text.slice(this.sent)
    const [tokens, refusal] = [this.tokens, this.refusalTokens].map((list) =>
      list.length > 0 ? list : null,
    )
    const choice = {
      message: { annotations: this.annotations },
      logprobs: (tokens ?? refusal) && { content: tokens, refusal },
    }
    if (filtered.isChanged) alignChoice(choice, this.text, filtered)
    const { message, logprobs } = choice
    const delta = {
      ...((content !== '' || logprobs) && { content }),
      ...(message.annotations.length > 0 && message),
    }
    return [...slices, { ...this.slice(delta), logprobs }]
  }
}
