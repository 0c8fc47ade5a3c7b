import type { Socket } from 'node:net'
import type { PGlite } from '@electric-sql/pglite'
import { drizzle } from 'drizzle-orm/pglite'
import pLimit from 'p-limit'
import { UnavailableError } from '../../errors.ts'
import { createStore, type Store } from '../store.ts'
import { openChannel, type Reply, type Request } from './channel.ts'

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
