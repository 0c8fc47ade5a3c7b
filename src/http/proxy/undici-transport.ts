import { pipeline, Readable, type Transform } from 'node:stream'
import { createBrotliDecompress, createUnzip } from 'node:zlib'
import { Agent, type Dispatcher } from 'undici'
import { HttpError } from '../errors.ts'
import { nextTurn } from '../turn.ts'
import type { ReceivedHeaders } from './headers.ts'
import {
  codeOf,
  connectionFailed,
  type Transport,
  timedOut,
  type UpstreamReply,
  type UpstreamRequest,
} from './transport.ts'

type Controller = Dispatcher.DispatchController

/** Past this many unread bytes the socket is paused, so a slow reader holds little memory. */
const HIGH_WATER_BYTES = 16 * 1024
const TIMEOUTS = new Set(['UND_ERR_HEADERS_TIMEOUT', 'UND_ERR_BODY_TIMEOUT'])
const END = { done: true, value: undefined } as const

const DECODERS = new Map<string, () => Transform>([
  ['gzip', createUnzip],
  ['x-gzip', createUnzip],
  ['deflate', createUnzip],
  ['br', createBrotliDecompress],
])

/**
 * One call, from undici's callbacks to a reply whose body is a queue. A `Readable` and its
 * iterator in the queue's place cost more than the rest of the call.
 */
class Call implements Dispatcher.DispatchHandler, AsyncIterableIterator<Uint8Array> {
  #controller?: Controller
  #unread: Buffer[] = []
  #unreadBytes = 0
  #ended = false
  #failure?: HttpError
  #wake?: () => void
  #abort = (): void => this.#controller?.abort(new Error('The reply is no longer wanted.'))

  constructor(
    private readonly request: UpstreamRequest,
    private readonly resolve: (reply: UpstreamReply) => void,
    private readonly reject: (error: HttpError) => void,
  ) {
    request.signal?.addEventListener('abort', this.#abort)
  }

  onRequestStart(controller: Controller): void {
    this.#controller = controller
    if (this.request.signal?.aborted) this.#abort()
  }

  onResponseStart(_: Controller, status: number, headers: ReceivedHeaders): void {
    if (status >= 200) this.resolve({ status, headers, body: this })
  }

  onResponseData(controller: Controller, chunk: Buffer): void {
    this.#unread.push(chunk)
    this.#unreadBytes += chunk.length
    if (this.#unreadBytes > HIGH_WATER_BYTES) controller.pause()
    this.#wake?.()
  }

  onResponseEnd(): void {
    this.#ended = true
    this.request.signal?.removeEventListener('abort', this.#abort)
    this.#wake?.()
  }

  onResponseError(_: Controller, error: Error): void {
    const isTimeout = TIMEOUTS.has(codeOf(error) ?? '')
    this.#failure = isTimeout ? timedOut(this.request) : connectionFailed(error, this.request)
    this.reject(this.#failure)
    this.onResponseEnd()
  }

  async next(): Promise<IteratorResult<Uint8Array>> {
    while (this.#unread.length === 0) {
      if (this.#failure) throw this.#failure
      if (this.#ended) return END
      await new Promise<void>((wake) => {
        this.#wake = wake
      })
    }
    const value = this.#unread.length === 1 ? this.#unread[0] : Buffer.concat(this.#unread)
    this.#unread = []
    this.#unreadBytes = 0
    this.#controller?.resume()
    return { value }
  }

  async return(): Promise<IteratorResult<Uint8Array>> {
    if (!this.#ended) this.#abort()
    return END
  }

  [Symbol.asyncIterator](): this {
    return this
  }
}

/** Some servers compress although they were asked not to. */
function decompressed(reply: UpstreamReply): UpstreamReply {
  const encoding = reply.headers['content-encoding']?.toString().trim().toLowerCase()
  if (!encoding || encoding === 'identity') return reply
  const decoder = DECODERS.get(encoding)
  if (decoder) {
    return { ...reply, body: pipeline(Readable.from(reply.body), decoder(), () => undefined) }
  }
  reply.body[Symbol.asyncIterator]().return?.()
  throw new HttpError(
    502,
    'upstream_error',
    'The upstream compressed its reply with something other than gzip, deflate or br. Turn that off there.',
  )
}

/** `agent` makes the connections, and is closed with the transport. */
export function createUndiciTransport(agent: Dispatcher = new Agent()): {
  send: Transport
  close(): Promise<void>
} {
  async function send(request: UpstreamRequest): Promise<UpstreamReply> {
    const { origin, path, method, headers, body, timeoutMs } = request
    const reply = await new Promise<UpstreamReply>((resolve, reject) => {
      agent.dispatch(
        { origin, path, method, headers, body, headersTimeout: timeoutMs, bodyTimeout: timeoutMs },
        new Call(request, resolve, reject),
      )
    })
    await nextTurn()
    return decompressed(reply)
  }

  return { send, close: () => agent.destroy() }
}
