import { createParser } from 'eventsource-parser'
import { answerTooLong } from '../core/limits.ts'
import { ClaimgateError, LimitError } from '../errors.ts'
import type { Checker } from './answer/checker.ts'
import { brokeOff, describeError } from './errors.ts'
import type { Limits } from './limits.ts'
import type { Protocol } from './protocol.ts'

/** An event's data, a comment, or the point at which an event grew too long. */
export type Frame = { data: string } | { comment: string } | { error: LimitError }

/** A generated image comes in one event, and again in the last event of its response. */
const HOLDS_IMAGE = /image_generation|"b64_json"|"data:image\//
/** A line also holds the field's name and its own end, which the limit does not count. */
const LINE_OVERHEAD = 'data: \r'.length

/** The filters see no event's name, and that may be all that marks an error. */
function asError(data: string): string {
  if (data.includes('"error"')) return data
  return `{"error":${data.startsWith('{"') ? data : JSON.stringify(data || 'It gave no message.')}}`
}

/** Turns bytes into frames, wherever the reads cut them. With no bytes, it ends the stream. */
export function createFrameReader({
  eventLength,
  replyBytes,
}: Limits): (bytes?: Uint8Array) => Frame[] {
  const decoder = new TextDecoder()
  const frames: Frame[] = []
  const imageLength = Math.max(eventLength, replyBytes)
  const tooLong = (most: number): Frame => ({
    error: new LimitError(
      `An event from the upstream is longer than the limit of ${most} characters. If that is as it should be, raise CLAIMGATE_MAX_EVENT_BYTES.`,
    ),
  })
  const parser = createParser({
    maxBufferSize: imageLength + LINE_OVERHEAD,
    onEvent({ event, data: given }): void {
      const data = event === 'error' ? asError(given) : given
      const most = data.length > eventLength && HOLDS_IMAGE.test(data) ? imageLength : eventLength
      if (data !== '') frames.push(data.length > most ? tooLong(most) : { data })
    },
    onComment: (comment) => frames.push({ comment }),
    onError({ type }): void {
      if (type === 'max-buffer-size-exceeded') frames.push(tooLong(imageLength))
    },
  })
  /** The line that has not ended yet, until it is known to hold an image. */
  let line: string | undefined = ''
  return (bytes) => {
    // Some servers leave out the blank line after their last event.
    const text = bytes ? decoder.decode(bytes, { stream: true }) : `${decoder.decode()}\n\n`
    parser.feed(text)
    const start = text.lastIndexOf('\n') + 1 || text.lastIndexOf('\r') + 1
    if (start > 0) line = text.slice(start)
    else if (line !== undefined) line += text
    if (line !== undefined && line.length > eventLength + LINE_OVERHEAD) {
      if (!HOLDS_IMAGE.test(line)) frames.push(tooLong(eventLength))
      line = undefined
    }
    return frames.splice(0)
  }
}

export function writeEvent(data: string, name?: string): string {
  return `${name === undefined ? '' : `event: ${name}\n`}data: ${data}\n\n`
}

export function writeComment(comment: string): string {
  return `: ${comment}\n\n`
}

/** Counts what one stream holds back, so that an upstream that never stops cannot fill memory. */
export function createTally({ replyBytes }: Limits): (value: unknown) => void {
  let total = 0
  return (value) => {
    total += typeof value === 'string' ? value.length : JSON.stringify(value).length
    if (total <= replyBytes) return
    throw new LimitError(
      `The stream holds back more than the limit of ${replyBytes} bytes. Ask for less, or raise CLAIMGATE_MAX_REPLY_BYTES.`,
    )
  }
}

export type Tally = ReturnType<typeof createTally>

/** In UTF-8. Each half of a character counts for two, so a piece may end between them. */
function bytesIn(piece: string): number {
  let bytes = piece.length
  for (let at = 0; at < piece.length; at++) {
    const unit = piece.charCodeAt(at)
    const isHalf = unit >= 0xd800 && unit <= 0xdfff
    if (unit >= 0x80) bytes += unit < 0x800 || isHalf ? 1 : 2
  }
  return bytes
}

/** Takes the pieces of one answer, and refuses at the size at which the gate would refuse it whole. */
export function createMeter({ answerBytes }: Limits): (piece: string) => void {
  let total = 0
  return (piece) => {
    total += bytesIn(piece)
    if (total > answerBytes) throw answerTooLong(answerBytes)
  }
}

export type Meter = ReturnType<typeof createMeter>

type Chunks = Pick<AsyncIterator<Uint8Array> | Iterator<Uint8Array>, 'next'>

async function read(chunks: Chunks): Promise<Uint8Array | undefined> {
  try {
    const { done, value } = await chunks.next()
    return done ? undefined : value
  } catch (error) {
    throw error instanceof ClaimgateError ? error : brokeOff()
  }
}

/**
 * Gives the text of the filtered stream, and reads the upstream only when asked for more. It never
 * throws: a failure ends the stream with an error event, and what was held back is dropped.
 * `onEnd` is told its code, if any, before the last text: a client may hang up on reading that.
 */
export async function* filterEvents(
  chunks: Chunks,
  protocol: Protocol,
  checker: Checker,
  onEnd?: (failure?: string) => void,
): AsyncGenerator<string> {
  let output = ''
  let failure: string | undefined
  const framesIn = createFrameReader(checker.limits)
  const filter = protocol.openStream(checker, (data, name) => {
    output += writeEvent(data, name)
    const isError = name === 'error' || name === 'response.failed' || data.startsWith('{"error":')
    if (isError) failure ??= 'upstream_error'
  })

  /** Gives true once the stream is complete. */
  async function advance(): Promise<boolean> {
    const bytes = await read(chunks)
    for (const frame of framesIn(bytes)) {
      if ('error' in frame) throw frame.error
      if ('comment' in frame) output += writeComment(frame.comment)
      else if (await filter.take(frame.data)) return true
    }
    if (bytes === undefined) await filter.end()
    return bytes === undefined
  }

  try {
    while (!(await advance())) {
      if (output !== '') yield output
      output = ''
    }
  } catch (error) {
    const described = describeError(error)
    failure ??= String(described.code)
    filter.fail(described)
  }
  onEnd?.(failure)
  yield output
}

const encoder = new TextEncoder()

/** Short enough for any proxy or client on the way that drops a silent connection. */
export const KEEP_ALIVE_MS = 1000

const LINGER_MS = 500

function bytesOf(piece: string | Uint8Array): Uint8Array {
  return typeof piece === 'string' ? encoder.encode(piece) : piece
}

/** An upstream ends just after its last event. Hanging up before that would cost the connection. */
export function awaitEnd(chunks: AsyncIterator<Uint8Array>): Promise<unknown> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, LINGER_MS)
    chunks
      .next()
      .then(resolve, resolve)
      .finally(() => clearTimeout(timer))
  })
}

/**
 * A body that asks `source` for more only when its reader does, so a slow client slows the upstream
 * and nothing piles up. `release` runs once, when the body ends or is cancelled.
 */
export function bodyOf<Piece extends string | Uint8Array>(
  source: AsyncIterator<Piece>,
  release: (isComplete: boolean) => void,
  keepAliveMs?: number,
): ReadableStream<Uint8Array> {
  let timer: ReturnType<typeof setInterval> | undefined
  let isOver = false

  function finish(isComplete: boolean): void {
    clearInterval(timer)
    if (!isOver) release(isComplete)
    isOver = true
  }

  async function pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    const keepAlive = (): void => {
      if (controller.desiredSize === 0) controller.enqueue(bytesOf(writeComment('keep-alive')))
    }
    if (keepAliveMs !== undefined) timer = setInterval(keepAlive, keepAliveMs)
    try {
      const { done, value } = await source.next()
      clearInterval(timer)
      if (isOver) return
      if (!done) return controller.enqueue(bytesOf(value))
      controller.close()
      finish(true)
    } catch (error) {
      finish(false)
      throw error
    }
  }

  return new ReadableStream({ pull, cancel: () => finish(false) }, { highWaterMark: 0 })
}

export const isKeepAlive = (type: unknown): boolean =>
  typeof type === 'string' && /^(ping|keep.?alive|heartbeat)$/.test(type)
