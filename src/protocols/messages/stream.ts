import { Answer, type Checker } from '../answer/checker.ts'
import { ExtrasFilter, takeUnknown } from '../answer/extras.ts'
import { parseEvent } from '../body.ts'
import { brokeOff, unreadable } from '../errors.ts'
import { isObject, type JsonObject, objectsIn } from '../json.ts'
import type { Emit, EventFilter } from '../protocol.ts'
import { createMeter, createTally, isKeepAlive, type Meter, type Tally } from '../stream.ts'
import { admitBlock, filterMessage, kindOfBlock, MESSAGE_FIELDS } from './reply.ts'

interface StreamedBlock {
  /** As a whole reply would have it, but for the input of a tool. */
  block: JsonObject
  /** The input of a tool, as the JSON that has come so far. */
  input: string
  /** The index under which it goes to the client, once it has started to. */
  index?: number
  /** How much of its text has gone. */
  sent: number
  /** Whether its events go straight through. */
  isRelayed?: boolean
  isOver?: boolean
}

const EVENT_FIELDS = new Set(['type', 'delta'])
const DELTA_FIELDS = new Set(['stop_sequence'])
/** The field of a block that each kind of delta adds to. */
const GROWS: Record<string, string> = {
  text_delta: 'text',
  thinking_delta: 'thinking',
  signature_delta: 'signature',
  compaction_delta: 'content',
}

/** A block as its first event has it, and the deltas that bring the rest. */
function takeApart(block: JsonObject, { input, sent }: StreamedBlock): [JsonObject, JsonObject[]] {
  const { type, text, citations, thinking, signature } = block
  if (type === 'text') {
    const cited = objectsIn(citations).map((citation) => ({ type: 'citations_delta', citation }))
    const rest = String(text).slice(sent)
    const start = { ...block, text: '', ...(cited.length > 0 && { citations: [] }) }
    return [start, [...cited, ...(rest ? [{ type: 'text_delta', text: rest }] : [])]]
  }
  if (type !== 'thinking') {
    return [block, input ? [{ type: 'input_json_delta', partial_json: input }] : []]
  }
  const deltas = [
    ...(thinking ? [{ type: 'thinking_delta', thinking }] : []),
    ...(signature ? [{ type: 'signature_delta', signature }] : []),
  ]
  return [{ type, thinking: '', signature: '' }, deltas]
}

/**
 * Filters the events of a message. Blocks go out in order: the first text block as its sentences
 * pass, and all that follows it at the end. Thinking waits, since a tool call would let it pass.
 */
export class MessageStream implements EventFilter {
  private readonly tally: Tally
  private readonly meter: Meter
  private readonly extras: ExtrasFilter
  private readonly blocks: StreamedBlock[] = []
  private readonly byIndex = new Map<unknown, StreamedBlock>()
  private readonly endings: JsonObject[] = []
  private readonly unknown: JsonObject[] = []
  private message?: JsonObject
  private answer?: Answer
  /** How many of the blocks have gone, or are being relayed. */
  private passed = 0
  /** How many blocks the client has had, which is fewer if some were removed. */
  private started = 0

  constructor(
    private readonly checker: Checker,
    private readonly emit: Emit,
  ) {
    this.tally = createTally(checker.limits)
    this.meter = createMeter(checker.limits)
    this.extras = new ExtrasFilter(checker.settings)
  }

  async take(data: string): Promise<boolean> {
    if (data.trim() === '[DONE]') return this.end().then(() => true)
    const event = parseEvent(data, this.checker.limits.depth)
    const { type, error } = event
    if (type === 'error' && isObject(error)) {
      this.fail(error)
      return true
    }
    if (isKeepAlive(type)) this.send({ type: 'ping' })
    else if (type === 'message_start') await this.start(event.message)
    else if (type === 'content_block_start') await this.startBlock(event.index, event.content_block)
    else if (type === 'content_block_delta') await this.takeDelta(event)
    else if (type === 'content_block_stop') this.stopBlock(this.blockAt(event.index))
    else if (type === 'message_stop') await this.finish()
    else {
      this.tally(event)
      ;(type === 'message_delta' ? this.endings : this.unknown).push(event)
    }
    return type === 'message_stop'
  }

  async end(): Promise<void> {
    if (!this.endings.some(({ delta }) => isObject(delta) && delta.stop_reason)) throw brokeOff()
    await this.finish()
  }

  fail({ type, message, code }: JsonObject): void {
    const error = { type: type === 'server_error' ? 'api_error' : type, message, code }
    this.send({ type: 'error', error })
  }

  private send(event: JsonObject): void {
    this.emit(JSON.stringify(event), String(event.type))
  }

  private async start(message: unknown): Promise<void> {
    if (!isObject(message) || this.message)
      throw unreadable('the stream does not start one message')
    this.message = message
    this.answer = new Answer(this.checker, message.model)
    const opening = { ...message, content: [] }
    takeUnknown(opening, MESSAGE_FIELDS)
    this.send({ type: 'message_start', message: opening })
    for (const block of objectsIn(message.content)) {
      this.stopBlock(await this.startBlock(this.blocks.length, block))
    }
  }

  private blockAt(index: unknown): StreamedBlock {
    const streamed = this.byIndex.get(index)
    if (!streamed) throw unreadable('an event is about a block that has not started')
    return streamed
  }

  private async startBlock(index: unknown, given: unknown): Promise<StreamedBlock> {
    if (!isObject(given) || !this.message) throw unreadable('a block starts outside a message')
    this.tally(given)
    const isText = given.type === 'text'
    const streamed: StreamedBlock = {
      block: isText ? { ...given, text: '' } : given,
      input: '',
      sent: 0,
    }
    this.blocks.push(streamed)
    this.byIndex.set(index, streamed)
    this.extras.callsTool ||= given.type === 'tool_use'
    const kind = kindOfBlock(streamed.block)
    if (isText) await this.takeText(streamed, given.text ?? '')
    else if (kind !== 'other' && this.extras.allows(kind) && this.makeWayFor(streamed)) {
      streamed.isRelayed = true
      this.passed++
      this.open(streamed, given)
    }
    return streamed
  }

  private async takeDelta({ index, delta }: JsonObject): Promise<void> {
    const streamed = this.blockAt(index)
    const { block, isRelayed } = streamed
    if (!isObject(delta)) throw unreadable('a delta is no object')
    if (delta.type === 'text_delta') {
      if (block.type !== 'text') throw unreadable('text came in a block of another type')
      return this.takeText(streamed, delta.text)
    }
    if (isRelayed) this.send({ type: 'content_block_delta', index: streamed.index, delta })
    const name = GROWS[String(delta.type)]
    const piece = name ? delta[name] : (delta.partial_json ?? delta.citation ?? '')
    this.tally(piece ?? '')
    if (name) block[name] = `${block[name] ?? ''}${piece ?? ''}`
    else if (isObject(piece)) block.citations = [...objectsIn(block.citations), piece]
    else streamed.input += piece
  }

  private async takeText(streamed: StreamedBlock, piece: unknown): Promise<void> {
    if (typeof piece !== 'string') throw unreadable('a text delta holds no text')
    this.meter(piece)
    streamed.block.text += piece
    if (piece === '' || !this.canMakeWayFor(streamed)) return
    const text = await this.answer?.push(piece)
    if (!text) return
    this.makeWayFor(streamed)
    this.open(streamed, { type: 'text', text: '' })
    streamed.sent += text.length
    const delta = { type: 'text_delta', text }
    this.send({ type: 'content_block_delta', index: streamed.index, delta })
  }

  private stopBlock(streamed: StreamedBlock): void {
    if (streamed.isRelayed && !streamed.isOver) {
      this.send({ type: 'content_block_stop', index: streamed.index })
    }
    streamed.isOver = true
  }

  /** Whether every earlier block can go now, as it would in the end. */
  private canMakeWayFor(streamed: StreamedBlock): boolean {
    if (this.blocks[this.passed] === streamed) return true
    const mayCallTool = this.checker.question.hasTools && !this.extras.allows('reasoning')
    return this.blocks
      .slice(this.passed, this.blocks.indexOf(streamed))
      .every(({ block, isOver }) => {
        const kind = kindOfBlock(block)
        const isSettled =
          kind === 'reasoning' ? !(mayCallTool && block.thinking) : kind === 'tool-call'
        return isOver && isSettled
      })
  }

  private makeWayFor(streamed: StreamedBlock): boolean {
    if (!this.canMakeWayFor(streamed)) return false
    for (; this.blocks[this.passed] !== streamed; this.passed++) {
      const earlier = this.blocks[this.passed]
      this.sendRest(earlier, admitBlock(earlier.block, this.extras))
    }
    return true
  }

  private open(streamed: StreamedBlock, start: JsonObject): void {
    if (streamed.index !== undefined) return
    streamed.index = this.started++
    this.send({ type: 'content_block_start', index: streamed.index, content_block: start })
  }

  private sendRest(streamed: StreamedBlock, shown: JsonObject | undefined): void {
    if (shown) {
      const [start, deltas] = takeApart(shown, streamed)
      this.open(streamed, start)
      const { index } = streamed
      for (const delta of deltas) this.send({ type: 'content_block_delta', index, delta })
    }
    if (streamed.index !== undefined)
      this.send({ type: 'content_block_stop', index: streamed.index })
  }

  /** The verdict rides on the last `message_delta`, beside the usage. */
  private async finish(): Promise<void> {
    const { message, extras, endings, unknown, blocks } = this
    if (!message) throw unreadable('the stream had no message')
    if (endings.length === 0) endings.push({ type: 'message_delta', delta: {}, usage: {} })
    for (const event of endings) {
      extras.watch(event, EVENT_FIELDS)
      if (!isObject(event.delta)) continue
      extras.watch(event.delta, DELTA_FIELDS)
      message.stop_reason = event.delta.stop_reason ?? message.stop_reason
    }
    if (unknown.length > 0) extras.passed.add('other')
    const others = { unknown }
    extras.watch(others, EVENT_FIELDS)
    message.content = blocks.map(({ block }) => block)
    const shown = await filterMessage(message, this.checker, this.answer, extras)
    blocks.forEach((streamed, at) => {
      if (at < this.passed) this.stopBlock(streamed)
      else this.sendRest(streamed, shown[at])
    })
    endings[endings.length - 1].claimgate = message.claimgate
    for (const event of [...objectsIn(others.unknown), ...endings]) this.send(event)
    this.send({ type: 'message_stop' })
  }
}
