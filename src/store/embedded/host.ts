import type { Socket } from 'node:net'
import { type PGlite, type Transaction, types } from '@electric-sql/pglite'
import { type Channel, openChannel, type Reply, type Request } from './channel.ts'

/** A transaction holds the only connection, so a guest that falls silent in one is dropped. */
const IDLE_IN_TRANSACTION_MS = 60_000

/** Drizzle wants times as text. */
const parsers = Object.fromEntries(
  [types.TIMESTAMP, types.TIMESTAMPTZ, types.INTERVAL, types.DATE].map((type) => [
    type,
    (text: string): string => text,
  ]),
)

const DONE: Reply = { rows: [] }

function toFailure(error: unknown): Reply {
  const { code = 'XX000', constraint } = error as { code?: string; constraint?: string }
  return { code, constraint }
}

/** Runs several statements, and leaves no transaction open if one of them fails. */
export async function runScript(client: PGlite, text: string): Promise<{ rows: unknown[] }> {
  const body = text.replace(/^\s*BEGIN;|COMMIT;\s*$/g, '')
  const results = await client.exec(body)
  return { rows: results.at(-1)?.rows ?? [] }
}

async function query(client: PGlite | Transaction, request: Request): Promise<Reply> {
  if (request.type !== 'query') return { code: '08P01' }
  const { text, values, rowMode } = request
  return client.query(text, values, { rowMode, parsers }).then(({ rows }) => ({ rows }), toFailure)
}

async function transact(client: PGlite, channel: Channel<Reply, Request>): Promise<Reply> {
  await client.transaction(async (tx) => {
    channel.send(DONE)
    let request = await channel.receive()
    while (request?.type === 'query') {
      channel.send(await query(tx, request))
      request = await channel.receive()
    }
    if (request?.type !== 'commit') await tx.rollback()
  })
  return DONE
}

/**
 * Runs another process's queries on the database that this one holds. `onLeave` is awaited before
 * a departing guest is told that it may go.
 */
export async function hostGuest(
  client: PGlite,
  socket: Socket,
  onLeave: () => unknown,
): Promise<void> {
  const channel = openChannel<Reply, Request>(socket)
  socket.on('timeout', () => socket.destroy())

  async function answer(request: Request): Promise<Reply> {
    if (request.type === 'script') return runScript(client, request.text)
    if (request.type === 'leave') return Promise.resolve(onLeave()).then(() => DONE)
    if (request.type !== 'begin') return query(client, request)
    return transact(client, {
      send: (reply) => {
        channel.send(reply)
        socket.setTimeout(IDLE_IN_TRANSACTION_MS)
      },
      receive: () => channel.receive().finally(() => socket.setTimeout(0)),
    })
  }

  channel.send(DONE)
  for (let request = await channel.receive(); request; request = await channel.receive()) {
    channel.send(await answer(request).catch(toFailure))
  }
  socket.destroy()
}
