import { ClaimgateError } from '../../errors.ts'
import type { Checker } from '../answer/checker.ts'
import type { Protocol } from '../protocol.ts'
import { createFrameReader, writeComment, writeEvent } from './events.ts'
import { brokeOff, describeError } from './failure.ts'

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
 */
export async function* filterEvents(
  chunks: Chunks,
  protocol: Protocol,
  checker: Checker,
): AsyncGenerator<string> {
  let output = ''
  const framesIn = createFrameReader(checker.limits.eventLength)
  const filter = protocol.openStream(checker, (data, name) => {
    output += writeEvent(data, name)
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
    filter.fail(describeError(error))
  }
  yield output
}
