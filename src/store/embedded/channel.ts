import type { Socket } from 'node:net'
import { createInterface } from 'node:readline'

/** Messages over a socket, one JSON value a line. */
export interface Channel<Sent, Received> {
  send(message: Sent): void
  /** Undefined once the other side has gone. */
  receive(): Promise<Received | undefined>
}

export type Request =
  | { type: 'query'; text: string; values: unknown[]; rowMode?: 'array' | 'object' }
  | { type: 'script'; text: string }
  | { type: 'begin' | 'commit' | 'rollback' | 'leave' }

/** A failure crosses as its code alone, which quotes no value. */
export type Reply = { rows: unknown[] } | { code: string; constraint?: string }

/** Line readers also break at U+2028 and U+2029, which JSON leaves bare. */
function toLine(message: unknown): string {
  const json = JSON.stringify(message, (_, value) =>
    typeof value === 'bigint' ? `${value}` : value,
  )
  return `${json.replaceAll('\u2028', '\\u2028').replaceAll('\u2029', '\\u2029')}\n`
}

export function openChannel<Sent, Received>(socket: Socket): Channel<Sent, Received> {
  const reader = createInterface({ input: socket })
  const lines = reader[Symbol.asyncIterator]()
  reader.on('error', () => undefined)
  if (socket.destroyed) reader.close()
  socket.once('close', () => reader.close())
  return {
    send: (message) => void socket.write(toLine(message)),
    async receive(): Promise<Received | undefined> {
      try {
        const { done, value } = await lines.next()
        return done ? undefined : JSON.parse(value)
      } catch {
        // A reset, or a line that was cut short by the sender's death.
        return undefined
      }
    },
  }
}
