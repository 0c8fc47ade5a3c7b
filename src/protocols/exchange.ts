import type { Gate } from '../core/gate.ts'
import type { PolicySettings } from '../core/policy.ts'
import { ClaimgateError } from '../errors.ts'
import { type Checker, proseOf, type Report } from './answer/checker.ts'
import { parseReply } from './body.ts'
import type { Recall } from './conversation.ts'
import { blameUpstream, brokeOff, findError, UpstreamError } from './errors.ts'
import { isPresent } from './json.ts'
import type { Limits } from './limits.ts'
import type { Memory } from './memory.ts'
import type { Protocol } from './protocol.ts'
import { type ModelRequest, readRequest, refuseUncheckable } from './request.ts'
import { type Sampling, type Send, startSampling } from './samples.ts'
import { awaitEnd, bodyOf, filterEvents, KEEP_ALIVE_MS } from './stream.ts'

export type { Report }

export interface ExchangeOptions {
  settings: PolicySettings
  /** Without one, every answer goes out marked unchecked. */
  gate?: Gate
  limits: Limits
  /** Aborted when the client leaves. */
  signal?: AbortSignal
  /** Whether the request asked for its claims. The policy must allow that too. */
  explain?: boolean
  /** Set when the request asked for the source passage of each kept claim. */
  evidence?: true
  /** What this process remembers of earlier turns. */
  memory?: Memory
  /** Names the client's key and policy, so that it recalls only its own stored conversations. */
  owner?(): string
  /** For scorers that compare with other answers. */
  send?: Send
  /** Called once for each answer, in either mode. */
  onVerdict?(report: Report): void
  /** Given the check of shadow mode, which outlasts the reply. That never rejects. */
  defer?(work: Promise<unknown>): void
  /** Called when the gate is needed no more, perhaps twice. */
  onClose?(): void
  keepAliveMs?: number
}

/** Told that a stream is over, with an error's code if it did not end well. The first call counts. */
export type OnStreamEnd = (failure?: string) => void

/** One request and its reply. Call just one of the three methods. */
export interface Exchange {
  /** The request to send to the model. */
  body: string
  /** Whether the request asks for a stream. */
  wantsStream: boolean
  /** The model that it names. */
  model?: string
  filterBody(reply: string): Promise<string>
  filterStream(reply: AsyncIterable<Uint8Array>, onEnd?: OnStreamEnd): ReadableStream<Uint8Array>
  /** For when no reply is to be filtered. It stops the resampling. */
  close(): void
}

const CLIENT_LEFT = 'client_left'

class OpenExchange implements Exchange {
  readonly body: string
  readonly wantsStream: boolean
  readonly model?: string
  private readonly sampling?: Sampling

  constructor(
    private readonly protocol: Protocol,
    private readonly request: ModelRequest,
    private readonly options: ExchangeOptions,
  ) {
    this.body = request.text
    this.wantsStream = request.body.stream === true
    this.model = request.conversation.example.model
    const { gate, send, settings, limits, signal } = options
    if (!gate?.samples || !send) return
    const reading = { settings, limits, question: request.conversation.question }
    this.sampling = startSampling({
      request: protocol.askAgain(request.body),
      count: gate.samples,
      send,
      read: (reply) => proseOf(protocol.partsOf(parseReply(reply, limits.depth)), reading),
      signal: settings.mode === 'shadow' ? undefined : signal,
    })
  }

  close(): void {
    this.sampling?.stop()
    this.options.onClose?.()
  }

  async filterBody(text: string): Promise<string> {
    if (this.options.settings.mode === 'shadow') {
      this.afterwards(() => this.filterWhole(text))
      return text
    }
    try {
      return JSON.stringify(await this.filterWhole(text, this.options.signal))
    } catch (error) {
      throw blameUpstream(error)
    } finally {
      this.close()
    }
  }

  filterStream(reply: AsyncIterable<Uint8Array>, onEnd?: OnStreamEnd): ReadableStream<Uint8Array> {
    const { settings, signal, keepAliveMs = KEEP_ALIVE_MS } = this.options
    const chunks = reply[Symbol.asyncIterator]()
    const stopper = new AbortController()
    const hangUp = (): void => {
      signal?.removeEventListener('abort', hangUp)
      stopper.abort()
      chunks.return?.().catch(() => undefined)
    }
    signal?.addEventListener('abort', hangUp)
    if (signal?.aborted) hangUp()
    if (settings.mode === 'shadow') return this.watchStream(chunks, hangUp, onEnd)
    const checker = this.checker(true, stopper.signal)
    const events = filterEvents(chunks, this.protocol, checker, (failure) =>
      onEnd?.(failure && stopper.signal.aborted ? CLIENT_LEFT : failure),
    )
    const release = (isComplete: boolean): void => {
      if (!isComplete) onEnd?.(CLIENT_LEFT)
      this.close()
      if (isComplete) awaitEnd(chunks).then(hangUp)
      else hangUp()
    }
    return bodyOf(events, release, keepAliveMs)
  }

  private checker(streamed: boolean, signal?: AbortSignal): Checker {
    const { settings, limits, gate, explain = false, onVerdict } = this.options
    const { conversation } = this.request
    return {
      settings,
      limits,
      gate,
      run: { signal, resample: this.sampling?.samples, evidence: this.options.evidence },
      question: conversation.question,
      conversation,
      memory: this.options.memory,
      explain: explain && settings.explain,
      streamed,
      report: onVerdict && ((report) => onVerdict(this.withSamples(report))),
    }
  }

  /** So that a captured answer can calibrate on the very samples that scored it. */
  private withSamples(report: Report): Report {
    if (this.sampling?.drawn) report.example.samples = this.sampling.drawn
    return report
  }

  private async filterWhole(text: string, signal?: AbortSignal): Promise<unknown> {
    const reply = parseReply(text, this.options.limits.depth)
    const hasAnswer = isPresent(reply.choices) || 'output' in reply || 'content' in reply
    const error = hasAnswer ? undefined : findError(reply)
    if (error) throw new UpstreamError(error)
    await this.protocol.filter(reply, this.checker(false, signal))
    return reply
  }

  /** Shadow mode checks once the reply has gone. A reply that it cannot read has no verdict. */
  private afterwards(check: () => Promise<unknown>): void {
    const work = new Promise((resume) => setTimeout(resume)).then(check).catch(() => undefined)
    const closed = work.then(() => this.close())
    this.options.defer?.(closed)
  }

  /** Passes the bytes on as they come, and keeps a copy to check. */
  private watchStream(
    chunks: AsyncIterator<Uint8Array>,
    hangUp: () => void,
    onEnd?: OnStreamEnd,
  ): ReadableStream<Uint8Array> {
    const copy: Uint8Array[] = []
    let failure: string | undefined
    let room = this.options.limits.replyBytes
    async function next(): Promise<IteratorResult<Uint8Array>> {
      const chunk = await chunks.next().catch((error) => {
        failure = error instanceof ClaimgateError ? error.code : brokeOff().code
        throw error
      })
      room -= chunk.done ? 0 : chunk.value.length
      if (!chunk.done && room >= 0) copy.push(new Uint8Array(chunk.value))
      return chunk
    }
    // A client may hang up as soon as it has seen the last event, so the copy is always tried.
    return bodyOf({ next }, (isComplete) => {
      onEnd?.(failure ?? (isComplete ? undefined : CLIENT_LEFT))
      hangUp()
      this.afterwards(async () => {
        const events = filterEvents(copy.values(), this.protocol, this.checker(true))
        while (!(await events.next()).done);
      })
    })
  }
}

/** Reads a request, and starts resampling if a scorer needs that. Bad input throws. */
export function openExchange(protocol: Protocol, text: string, options: ExchangeOptions): Exchange {
  const { memory, owner = () => '', gate, settings, limits } = options
  const calibration = settings.mode === 'enforce' ? gate?.calibration.id : undefined
  const recall: Recall | undefined = memory && { memory, owner, calibration }
  const request = readRequest(protocol, text, limits.depth, recall)
  refuseUncheckable(request.conversation.question.obstacle, settings)
  return new OpenExchange(protocol, request, options)
}
