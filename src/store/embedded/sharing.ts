import type { Socket } from 'node:net'
import { createInterface } from 'node:readline'
import { type PGlite, type Transaction, types } from '@electric-sql/pglite'
import { drizzle } from 'drizzle-orm/pglite'
import pLimit from 'p-limit'
import { UnavailableError } from '../../errors.ts'
import { createStore, type Store } from '../store.ts'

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

function openChannel<Sent, Received>(socket: Socket): Channel<Sent, Received> {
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

type Rows = Promise<{ rows: unknown[] }>
type Query = (text: string, values: unknown[], options?: { rowMode?: 'array' | 'object' }) => Rows

const GREETING_MS = 2000

/** Queries wait their turn, since each reply answers the request before it. */
function oneAtATime(ask: (request: Request) => Rows): (request: Request) => Rows {
  const turn = pLimit(1)
  return (request) => turn(() => ask(request))
}

function queryThrough(ask: (request: Request) => Rows): Query {
  return (text, values, options) => ask({ type: 'query', text, values, rowMode: options?.rowMode })
}

function guestStore(ask: (request: Request) => Rows, socket: Socket): Store {
  const turn = pLimit(1)
  const inTurn = (request: Request): Rows => turn(() => ask(request))

  function transaction<Result>(task: (tx: { query: Query }) => Promise<Result>): Promise<Result> {
    return turn(async () => {
      await ask({ type: 'begin' })
      const result = await task({ query: queryThrough(ask) }).catch(async (error) => {
        await ask({ type: 'rollback' }).catch(() => undefined)
        throw error
      })
      await ask({ type: 'commit' })
      return result
    })
  }

  // Drizzle's driver calls nothing else on its client.
  const client = { query: queryThrough(inTurn), transaction }
  return createStore({
    db: drizzle({ client: client as unknown as PGlite }),
    execute: (text, values) =>
      values ? client.query(text, values) : inTurn({ type: 'script', text }),
    async close(): Promise<void> {
      await inTurn({ type: 'leave' }).catch(() => undefined)
      socket.destroy()
    },
  })
}

/** A store that runs through the lock's holder, or undefined if the holder takes no guests. */
export async function visit(socket: Socket): Promise<Store | undefined> {
  const channel = openChannel<Request, Reply>(socket)
  socket.setTimeout(GREETING_MS, () => socket.destroy())
  if (!(await channel.receive())) return void socket.destroy()
  socket.setTimeout(0)

  async function ask(request: Request): Rows {
    channel.send(request)
    const reply = await channel.receive()
    if (!reply) {
      throw new UnavailableError(
        'Lost the server that holds the embedded database. Run the command again.',
      )
    }
    if ('code' in reply)
      throw Object.assign(new Error('Query failed'), reply, { severity: 'ERROR' })
    return reply
  }
  return guestStore(oneAtATime(ask), socket)
}
