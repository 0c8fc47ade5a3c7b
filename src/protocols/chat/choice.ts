import { Answer, type Checker, type Filtered } from '../answer/checker.ts'
import { contentOf, dropLeaks, isProse, kindOfPart, TOKEN_FIELDS } from '../answer/content.ts'
import { ExtrasFilter } from '../answer/extras.ts'
import { unreadable } from '../errors.ts'
import { isObject, isPresent, type JsonObject, objectsIn, stringsIn } from '../json.ts'
import { createMeter, type Meter, type Tally } from '../stream.ts'
import { alignChoice, MESSAGE_FIELDS } from './reply.ts'

/** A field that the protocol does not define, across the chunks that each bring a piece of it. */
interface Spelled {
  name: string
  /** Its pieces, end to end. */
  words: string
  holders: JsonObject[]
}

export function moveOut(from: JsonObject, isWanted: (name: string) => boolean): JsonObject {
  const moved: JsonObject = {}
  for (const name in from) {
    if (!isWanted(name)) continue
    moved[name] = from[name]
    delete from[name]
  }
  return moved
}

/** Unknown fields that could hold some of the answer. */
export function takeUnknown(from: JsonObject, known: ReadonlySet<string>): JsonObject {
  const mayHoldText = (name: string): boolean =>
    TOKEN_FIELDS.has(name) || stringsIn(from[name]) !== ''
  return moveOut(from, (name) => !known.has(name) && mayHoldText(name))
}

export function spell(objects: readonly JsonObject[], known: ReadonlySet<string>): Spelled[] {
  const fields = new Map<string, Spelled>()
  for (const object of objects) {
    for (const name in object) {
      if (known.has(name)) continue
      const field = fields.get(name) ?? { name, words: '', holders: [] }
      field.words += stringsIn(object[name])
      field.holders.push(object)
      fields.set(name, field)
    }
  }
  return [...fields.values()]
}

/** As `dropLeaks`, for fields of which no single piece need give anything away. */
export function dropSpelledLeaks(fields: readonly Spelled[], filtered: Filtered): void {
  if (!filtered.isChanged) return
  for (const { name, words, holders } of fields) {
    if (!TOKEN_FIELDS.has(name) && !filtered.leaks(words)) continue
    for (const holder of holders) delete holder[name]
  }
}

/** A choice as it stands in one chunk. */
export type Slice = JsonObject & { delta: JsonObject }

const SLICE_FIELDS = new Set(['index', 'delta', 'logprobs', 'finish_reason'])
const TOOL_FIELDS = ['tool_calls', 'function_call']

/** Reasoning that comes as content parts cannot be passed on beside text, so it is left out. */
function pieceOf(content: unknown, extras: ExtrasFilter): string {
  if (typeof content === 'string') return content
  const given = contentOf(content)
  const parts = given.filter((part) => kindOfPart(part) !== 'reasoning')
  extras.hasRemoved ||= parts.length < given.length
  if (parts.some((part) => kindOfPart(part) !== 'text')) {
    throw unreadable('a chunk has content that is not text')
  }
  return parts.map(({ text }) => text).join('')
}

function hasNews(slice: Slice): boolean {
  const isNews = (name: string): boolean =>
    (name === 'logprobs' || !SLICE_FIELDS.has(name)) && isPresent(slice[name])
  return Object.values(slice.delta).some(isPresent) || Object.keys(slice).some(isNews)
}

/** One choice of a stream. What could give its text away waits until the verdict is known. */
export class StreamedChoice {
  /** Set once the choice has finished. */
  filtered?: Filtered
  /** As the model has written it so far. */
  text = ''
  private readonly answer: Answer
  private readonly extras: ExtrasFilter
  private readonly meter: Meter
  private readonly waiting: Slice[] = []
  private readonly annotations: JsonObject[] = []
  private readonly tokens: JsonObject[] = []
  private readonly refusalTokens: JsonObject[] = []
  private sent = 0

  constructor(
    checker: Checker,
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
    const piece = pieceOf(delta.content, this.extras)
    if (piece !== '' || Array.isArray(delta.content)) delta.content = ''
    if ('logprobs' in slice) slice.logprobs = null
    this.extras.sift(delta)
    if (this.filtered) return this.takeLate(slice, piece, this.filtered)

    this.text += piece
    this.tally(piece)
    this.meter(piece)
    this.holdBack(slice, logprobs)
    if (piece !== '') {
      const released = await this.answer.push(piece)
      this.sent += released.length
      delta.content = released
    }
    if (!isPresent(reason)) return hasNews(slice) ? [slice] : []
    const last = [{ index: this.index, delta, finish_reason: null }].filter(hasNews)
    return [...last, ...(await this.finish({ ...slice, finish_reason: reason }))]
  }

  /** Gives all that was held back, and last the slice that ends the choice. */
  async finish(ending: JsonObject = { finish_reason: null }): Promise<Slice[]> {
    const { index, text, waiting } = this
    const deltas = waiting.map(({ delta }) => delta)
    const unknown = [...spell(waiting, SLICE_FIELDS), ...spell(deltas, MESSAGE_FIELDS)]
    if (unknown.some(({ words }) => isProse(words))) this.extras.passed.add('other')
    const filtered = await this.answer.finish([{ text }], this.extras)
    this.filtered = filtered
    dropSpelledLeaks(unknown, filtered)

    const held = [this.remainder(filtered), ...waiting.splice(0)].filter(hasNews)
    return [...held, { ...ending, index, delta: {} }]
  }

  /** The text that has not gone yet, with the annotations and logprobs of all that is left. */
  private remainder(filtered: Filtered): Slice {
    const content = filtered.parts[0].text.slice(this.sent)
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
    return { index: this.index, delta, logprobs, finish_reason: null }
  }

  private holdBack(slice: Slice, logprobs: unknown): void {
    const { delta } = slice
    if (isObject(logprobs) || isPresent(delta.annotations)) {
      this.tally([logprobs, delta.annotations])
      this.annotations.push(...objectsIn(delta.annotations))
      this.tokens.push(...objectsIn(isObject(logprobs) && logprobs.content))
      this.refusalTokens.push(...objectsIn(isObject(logprobs) && logprobs.refusal))
      delete delta.annotations
    }
    // Clients take a tool call to mean that the text is over, so it may not overtake any.
    const isLateCall = (name: string): boolean =>
      this.text !== '' && TOOL_FIELDS.includes(name) && isPresent(delta[name])
    const heldDelta = { ...moveOut(delta, isLateCall), ...takeUnknown(delta, MESSAGE_FIELDS) }
    const held = takeUnknown(slice, SLICE_FIELDS)
    if (!isPresent(held) && !isPresent(heldDelta)) return
    this.tally([held, heldDelta])
    this.waiting.push({ ...held, index: this.index, delta: heldDelta, finish_reason: null })
  }

  /** Some servers repeat a finished choice beside the usage, or report on it afterwards. */
  private takeLate(slice: Slice, piece: string, filtered: Filtered): Slice[] {
    if (piece !== '') throw unreadable('text came after its choice had finished')
    if (filtered.parts[0].edits.length > 0) delete slice.delta.annotations
    dropLeaks(slice, SLICE_FIELDS, filtered)
    dropLeaks(slice.delta, MESSAGE_FIELDS, filtered)
    return [slice]
  }
}
