import { createParser } from 'eventsource-parser'
import { LimitError } from '../../errors.ts'

/** An event's data, a comment, or the point at which an event grew too long. */
export type Frame = { data: string } | { comment: string } | { error: LimitError }

/** Turns bytes into frames, wherever the reads cut them. With no bytes, it ends the stream. */
export function createFrameReader(maxLength: number): (bytes?: Uint8Array) => Frame[] {
  const decoder = new TextDecoder()
  const frames: Frame[] = []
  const tooLong = (): Frame => ({
    error: new LimitError(
      `An event from the upstream is longer than the limit of ${maxLength} characters. If that is as it should be, raise CLAIMGATE_MAX_EVENT_BYTES.`,
    ),
  })
  const parser = createParser({
    // The buffer also holds the field's name and a line's end, which the limit does not count.
    maxBufferSize: maxLength + 'data: \r'.length,
    onEvent({ data }): void {
      if (data !== '') frames.push(data.length > maxLength ? tooLong() : { data })
    },
    onComment: (comment) => frames.push({ comment }),
    onError({ type }): void {
      if (type === 'max-buffer-size-exceeded') frames.push(tooLong())
    },
  })
  return (bytes) => {
    // Some servers leave out the blank line after their last event.
    parser.feed(bytes ? decoder.decode(bytes, { stream: true }) : `${decoder.decode()}\n\n`)
    return frames.splice(0)
  }
}

export function writeEvent(data: string, name?: string): string {
  return `${name === undefined ? '' : `event: ${name}\n`}data: ${data}\n\n`
}

export function writeComment(comment: string): string {
  return `: ${comment}\n\n`
}
