import type { Call } from '../protocols/adapter.ts'
import { Answer } from '../protocols/answer/checker.ts'
import { ExtrasFilter } from '../protocols/answer/extras.ts'
import { brokeOff } from '../protocols/errors.ts'
import { isObject, type JsonObject } from '../protocols/json.ts'
import { createMeter, type Meter } from '../protocols/stream.ts'
import { admitPart, filterContent, isClientCall, kindOf, listSources } from './content.ts'

/** A part of the content, as far as its events have come. */
interface Entry {
  part: JsonObject
  /** For text and reasoning, which come in pieces: the id of their events. */
  id?: unknown
  /** How much of its text has gone. */
  sent: number
  isOver: boolean
}

/** These hold nothing that the model wrote. */
const HARMLESS = new Set(['stream-start', 'response-metadata', 'ping'])
const PIECE = /^(text|reasoning)-(start|delta|end)$/

/** An event's metadata adds to that of the earlier events of its part. */
function addMetadata(part: JsonObject, added: unknown): void {
  if (!isObject(added)) return
  const all: JsonObject = { ...(part.providerMetadata as object) }
  for (const name in added) all[name] = { ...(all[name] as object), ...(added[name] as object) }
  part.providerMetadata = all
}

/**
 * Filters the events of one call. Parts go out in order: the first text as its sentences pass, and
 * all that follows it at the end. Reasoning waits, since a tool call would let it pass.
 */
export class PartStream {
  private readonly answer: Answer
  private readonly extras: ExtrasFilter
  private readonly meter: Meter
  private readonly entries: Entry[] = []
  /** How many of the entries have gone. */
  private passed = 0
  private replyId: unknown
  private state: 'open' | 'failed' | 'finished' = 'open'

  constructor(
    private readonly call: Call,
    private readonly emit: (event: JsonObject) => void,
  ) {
    this.answer = new Answer(call, undefined)
    this.extras = new ExtrasFilter(call.settings)
    this.meter = createMeter(call.limits)
  }

  async take(event: JsonObject): Promise<void> {
    const type = String(event.type)
    if (type === 'response-metadata') this.replyId = event.id ?? this.replyId
    if (type === 'error') this.state = 'failed'
    if (HARMLESS.has(type) || type === 'error') this.emit(event)
    else if (type === 'finish') await this.finish(event)
    // A raw chunk is the provider's own, with the text as it was written.
    else if (type === 'raw' || this.state !== 'open') return
    else if (PIECE.test(type)) await this.takePiece(event)
    else this.takeWhole(event)
  }

  end(): void {
    if (this.state === 'open') this.emit({ type: 'error', error: brokeOff() })
  }

  private async takePiece(event: JsonObject): Promise<void> {
    const [type, step] = String(event.type).split('-')
    if (type === 'reasoning' && this.call.settings.reasoning === 'pass') {
      this.extras.passed.add(type)
      return this.emit(event)
    }
    const isSame = ({ id, part }: Entry): boolean => id === event.id && part.type === type
    let entry = step === 'start' ? undefined : this.entries.findLast(isSame)
    if (!entry) {
      entry = { part: { type, text: '' }, id: event.id, sent: 0, isOver: false }
      this.entries.push(entry)
    }
    addMetadata(entry.part, event.providerMetadata)
    if (event.citations) entry.part.citations = event.citations
    entry.isOver = step === 'end'
    if (step !== 'delta') return
    const piece = String(event.delta)
    entry.part.text += piece
    if (type !== 'text') return
    this.meter(piece)
    if (!this.canMakeWayFor(entry)) return
    const delta = await this.answer.push(piece)
    if (delta === '') return
    this.makeWayFor(entry)
    if (entry.sent === 0) this.emit({ type: 'text-start', id: entry.id })
    entry.sent += delta.length
    this.emit({ type: 'text-delta', id: entry.id, delta })
  }

  private takeWhole(part: JsonObject): void {
    const entry = { part, sent: 0, isOver: true }
    this.entries.push(entry)
    this.extras.callsTool ||= isClientCall(part)
    this.answer.addSources(listSources([part]))
    if (kindOf(part) !== 'tool-call' || !this.canMakeWayFor(entry)) return
    this.makeWayFor(entry)
    this.passed++
    this.emit(part)
  }

  /** Whether every earlier part can go now, as it would in the end. */
  private canMakeWayFor(entry: Entry): boolean {
    if (this.entries[this.passed] === entry) return true
    const mayCallTool = this.call.question.hasTools && !this.extras.callsTool
    for (let at = this.passed; this.entries[at] !== entry; at++) {
      const { part, isOver } = this.entries[at]
      const isSettled =
        part.type === 'reasoning' ? !(mayCallTool && part.text) : kindOf(part) === 'tool-call'
      if (!isOver || !isSettled) return false
    }
    return true
  }

  private makeWayFor(entry: Entry): void {
    for (; this.entries[this.passed] !== entry; this.passed++) {
      const earlier = this.entries[this.passed]
      this.sendRest(earlier, admitPart(earlier.part, this.extras))
    }
  }

  private sendRest({ id, sent }: Entry, shown: JsonObject | undefined): void {
    if (!shown) return
    if (id === undefined) {
      this.emit(shown)
      return
    }
    const { type, text, citations, providerMetadata } = shown
    const delta = String(text).slice(sent)
    if (sent === 0) this.emit({ type: `${type}-start`, id, providerMetadata })
    if (delta !== '') this.emit({ type: `${type}-delta`, id, delta })
    this.emit({ type: `${type}-end`, id, providerMetadata, ...(citations ? { citations } : {}) })
  }

  /** After an error the text may have a gap, so what was held back is dropped. */
  private async finish(event: JsonObject): Promise<void> {
    const hasFailed = this.state === 'failed'
    this.state = 'finished'
    if (hasFailed) return this.emit({ ...event, providerMetadata: undefined })
    const content = this.entries.map(({ part }) => part)
    const about = { result: event, id: this.replyId }
    const { parts, providerMetadata } = await filterContent(
      content,
      about,
      this.answer,
      this.extras,
    )
    await this.call.notify()
    for (let at = this.passed; at < parts.length; at++) this.sendRest(this.entries[at], parts[at])
    this.emit({ ...event, providerMetadata })
  }
}
