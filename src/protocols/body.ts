import { InputError, LimitError } from '../errors.ts'
import { errorIn, findError, unreadable } from './errors.ts'
import { isObject, type JsonObject, tryJson } from './json.ts'

export function isEventStream(contentType: string | null): boolean {
  return contentType !== null && /^\s*text\/event-stream/i.test(contentType)
}

export interface OpenedReply {
  isStream: boolean
  body: AsyncIterable<Uint8Array>
}

/** For a reply whose content type is not what was asked for: its first character tells what it is. */
export async function sniffReply(body: AsyncIterable<Uint8Array>): Promise<OpenedReply> {
  const chunks = body[Symbol.asyncIterator]()
  let chunk = await chunks.next()
  const startOf = (bytes: Uint8Array): string => utf8.decode(bytes.subarray(0, 4096)).trimStart()
  while (!chunk.done && startOf(chunk.value) === '') chunk = await chunks.next()
  const seen = [chunk]
  const rest: AsyncIterator<Uint8Array> = {
    next: async () => seen.pop() ?? chunks.next(),
    return: async () => chunks.return?.() ?? END,
  }
  const isStream = !chunk.done && /^[:deir]/.test(startOf(chunk.value))
  return { isStream, body: { [Symbol.asyncIterator]: () => rest } }
}

/** A whole reply, or one event of a stream. */
export function parseReply(text: string, maxDepth: number): JsonObject {
  const reply = tryJson(text, maxDepth, "The upstream's reply")
  if (!isObject(reply)) throw unreadable('it is not a JSON object')
  return reply
}

/** An event of a protocol that names each by its `type`. One that reports an error needs none. */
export function parseEvent(data: string, maxDepth: number): JsonObject & { type: string } {
  const event = parseReply(data, maxDepth)
  const error = findError(event)
  if (error) return { type: 'error', error: errorIn(error) }
  const { type } = event
  if (typeof type !== 'string' || !/^[\w.:-]+$/.test(type)) throw unreadable('an event has no type')
  return Object.assign(event, { type })
}

const FORMATS = new Map<string, CompressionFormat>([
  ['gzip', 'gzip'],
  ['x-gzip', 'gzip'],
  ['deflate', 'deflate'],
])

const END = { done: true, value: undefined } as const
const utf8 = new TextDecoder()

/** Unlike a stream's own iterator, this one can be closed while it waits for a chunk. */
function chunksOf(
  stream: ReadableStream<Uint8Array>,
  explain = (error: unknown): unknown => error,
): AsyncIterable<Uint8Array> {
  const reader = stream.getReader()
  const chunks: AsyncIterator<Uint8Array> = {
    next: () => reader.read().catch((error) => Promise.reject(explain(error))),
    async return(): Promise<IteratorResult<Uint8Array>> {
      await reader.cancel().catch(() => undefined)
      return END
    },
  }
  return { [Symbol.asyncIterator]: () => chunks }
}

/** Undoes a `content-encoding`, only as fast as the result is read. */
export function decode(
  body: ReadableStream<Uint8Array>,
  encoding: string | null,
): AsyncIterable<Uint8Array> {
  const name = encoding?.trim().toLowerCase() || 'identity'
  if (name === 'identity') return chunksOf(body)
  const format = FORMATS.get(name)
  if (!format) {
    throw new InputError('The body is compressed in an unknown way. Use gzip, deflate or none.')
  }
  const inflate = new DecompressionStream(format) as ReadableWritablePair<Uint8Array, Uint8Array>
  const damaged = (): InputError =>
    new InputError(`The body is not valid ${format}. Check its content-encoding header.`)
  return chunksOf(body.pipeThrough(inflate), damaged)
}

/** Stops reading as soon as the limit is passed. `what` opens the error's message. */
export async function readChunks(
  body: AsyncIterable<Uint8Array>,
  maxBytes: number,
  what: string,
): Promise<Uint8Array[]> {
  const chunks: Uint8Array[] = []
  let length = 0
  for await (const chunk of body) {
    length += chunk.length
    if (length > maxBytes) {
      throw new LimitError(
        `${what} is longer than the limit of ${maxBytes} bytes. Make it shorter, or raise the limit.`,
      )
    }
    chunks.push(chunk)
  }
  return chunks
}

export async function readText(
  body: AsyncIterable<Uint8Array>,
  maxBytes: number,
  what: string,
): Promise<string> {
  const chunks = await readChunks(body, maxBytes, what)
  return utf8.decode(chunks.length === 1 ? chunks[0] : joinBytes(chunks))
}

/** Neither JSON nor an event stream looks like this once it is compressed. */
const PLAIN_START = /^\uFEFF?\s*(\{\s*("|$)|:|d(a|$)|e(v|$)|id:|retry:|$)/

/**
 * As `decode`, for a reply that may come straight from `fetch`, which decompresses a body and yet
 * leaves its `content-encoding` header on.
 */
export function decodeReply(
  body: ReadableStream<Uint8Array>,
  encoding: string | null,
): AsyncIterable<Uint8Array> {
  if (encoding === null) return chunksOf(body)
  const raw = chunksOf(body)[Symbol.asyncIterator]()
  let source: AsyncIterator<Uint8Array> | undefined

  async function next(): Promise<IteratorResult<Uint8Array>> {
    if (source) return source.next()
    const first = await raw.next()
    if (first.done || PLAIN_START.test(utf8.decode(first.value.subarray(0, 64)))) {
      source = raw
      return first
    }
    const whole = new ReadableStream<Uint8Array>({
      start: (controller) => controller.enqueue(first.value),
      async pull(controller): Promise<void> {
        const chunk = await raw.next()
        if (chunk.done) controller.close()
        else controller.enqueue(chunk.value)
      },
    })
    source = decode(whole, encoding)[Symbol.asyncIterator]()
    return source.next()
  }

  return { [Symbol.asyncIterator]: () => ({ next, return: async () => raw.return?.() ?? END }) }
}

export function joinBytes(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.length, 0))
  let offset = 0
  for (const chunk of chunks) {
    joined.set(chunk, offset)
    offset += chunk.length
  }
  return joined
}
