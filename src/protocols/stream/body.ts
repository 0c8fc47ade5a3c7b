import { writeComment } from './events.ts'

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
