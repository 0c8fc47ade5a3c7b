// The driver's own pool lets any work take every connection, and waits for ever on a silent one.
import pLimit from 'p-limit'
import type { Sql } from 'postgres'
import { UnavailableError } from '../errors.ts'
import { type Address, type Connection, openConnection } from './connection.ts'
import { fieldOf, type Lane } from './store.ts'

/** Each lane has connections of its own. Those that are polled give up soon, and try again. */
const LANES: Record<Lane, { connections: number; connectSeconds: number }> = {
  general: { connections: 8, connectSeconds: 10 },
  imports: { connections: 3, connectSeconds: 10 },
  batches: { connections: 3, connectSeconds: 10 },
  keys: { connections: 3, connectSeconds: 3 },
  policies: { connections: 2, connectSeconds: 3 },
}

const IDLE_MS = 10_000
/** So that a server which has moved behind its name is found in the end. */
const LIFETIME_MS = 1_800_000
const FIRST_CHECK_MS = 1000
/** Large values get longer, since the server cannot start before they have arrived. */
const CHARACTERS_A_MS = 200
const CHECK_MS = 3000
const CHECK_SECONDS = 4
const GOODBYE_SECONDS = 1
/** How long `close` lets statements finish. */
const CLOSE_MS = 3000
/** After a failover, an old connection may lead to what is now a standby. */
const READ_ONLY = '25006'

const BEGIN = 'begin; select pg_backend_pid() as pid, extract(epoch from now())::text as began'
/** A session that waits for its client is not running, though a long result may take a while to send. */
const RUNNING = `select query from pg_stat_activity
  where usename = session_user and state not like 'idle%' and pid <> pg_backend_pid()
    and (wait_event_type is distinct from 'Client'
      or wait_event = 'ClientWrite' and query_start > now() - interval '30 s')`
const TERMINATE = `select pg_terminate_backend(pid) from pg_stat_activity
  where pid = $1::int and extract(epoch from xact_start)::text = $2::text`

export type Rows = unknown[] & { command?: string }

/** With `asLists`, each row is a list of values and not an object. */
export type Send = (text: string, values?: unknown[], asLists?: boolean) => Promise<Rows>

/** A transaction, as the server knows it. */
interface Backend {
  pid: number
  began: string
}

interface Pooled extends Connection {
  openedAt: number
  idling?: ReturnType<typeof setTimeout>
  backend?: Backend
}

export interface Pool {
  /** Lends a connection, for the length of `task`. */
  use<Result>(lane: Lane, task: (send: Send) => Promise<Result>): Promise<Result>
  transaction<Result>(lane: Lane, task: (send: Send) => Promise<Result>): Promise<Result>
  close(): Promise<void>
}

function wentSilent(): UnavailableError {
  return new UnavailableError('The database stopped answering. Try again shortly.')
}

function hasEnded(work: Promise<unknown>, milliseconds: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds, false)
    const end = (): void => {
      clearTimeout(timer)
      resolve(true)
    }
    work.then(end, end)
  })
}

/** `prepare` is given each new connection, before any statement. */
export function createPool(address: Address, prepare: (client: Sql) => void): Pool {
  const open = new Set<Pooled>()
  const idle: Pooled[] = []
  const working = new Set<Promise<unknown>>()
  const goodbyes = new Set<Promise<unknown>>()
  /** Transactions whose connection was lost. They hold their locks until the server is told. */
  const orphans = new Set<Backend>()
  const closed = new AbortController()
  let checking: Promise<string[] | undefined> | undefined

  function track(set: Set<Promise<unknown>>, work: Promise<unknown>): void {
    const forget = (): boolean => set.delete(work)
    set.add(work)
    work.then(forget, forget)
  }

  function drop(connection: Pooled, seconds = GOODBYE_SECONDS): void {
    if (!open.delete(connection)) return
    clearTimeout(connection.idling)
    if (idle.includes(connection)) idle.splice(idle.indexOf(connection), 1)
    if (connection.backend) orphans.add(connection.backend)
    track(goodbyes, connection.close(seconds))
  }

  /** Whatever broke one connection has usually broken the others. */
  function dropIdle(): void {
    for (const connection of [...idle]) drop(connection, 0)
  }

  async function connect(seconds: number): Promise<Pooled> {
    if (closed.signal.aborted) throw new UnavailableError('The store is closed. Open it again.')
    const options = { connect_timeout: address.connectSeconds ?? seconds }
    const opened = await openConnection(address, options, closed.signal, prepare)
    const connection = { ...opened, openedAt: Date.now() }
    open.add(connection)
    return connection
  }

  function release(connection: Pooled): void {
    const isSpent = connection.backend || Date.now() - connection.openedAt > LIFETIME_MS
    if (isSpent || connection.isLost()) drop(connection)
    if (!open.has(connection)) return
    connection.idling = setTimeout(drop, IDLE_MS, connection)
    idle.push(connection)
  }

  /** What the server is running, by a new connection. Undefined if it is there but cannot say. */
  async function listRunning(): Promise<string[] | undefined> {
    let connection: Pooled | undefined
    try {
      connection = await connect(CHECK_SECONDS)
      const asked = connection.sql.unsafe<{ query: string }[]>(RUNNING)
      const isAnswered = await hasEnded(asked, CHECK_SECONDS * 1000)
      return isAnswered ? (await asked).map(({ query }) => query) : []
    } catch (error) {
      return fieldOf(error, 'severity') ? undefined : []
    } finally {
      if (connection) drop(connection)
    }
  }

  /**
   * A statement may rightly take minutes, so no timeout can tell a slow one from a lost one. The
   * server is asked instead. It must deny the statement twice, since the answer may be on its way.
   */
  async function watch(
    connection: Pooled,
    text: string,
    size: number,
    answer: Promise<Rows>,
  ): Promise<Rows> {
    let [denials, waitMs] = [0, FIRST_CHECK_MS + size / CHARACTERS_A_MS]
    while (!(await hasEnded(answer, waitMs))) {
      if (denials === 2) {
        drop(connection, 0)
        throw wentSilent()
      }
      checking ??= listRunning().finally(() => {
        checking = undefined
      })
      const running = await Promise.race([checking, answer.then(() => undefined)])
      const isRunning = running?.some((start) => text.trim().startsWith(start.trim())) ?? true
      if (!isRunning) dropIdle()
      denials = isRunning ? 0 : denials + 1
      waitMs = [CHECK_MS, FIRST_CHECK_MS, 0][denials]
    }
    return answer
  }

  /** One statement at a time, so that the one which is watched is the one which runs. */
  function sendOn(connection: Pooled): Send {
    const inTurn = pLimit(1)
    return (text, values = [], asLists = false) =>
      inTurn(async () => {
        if (!open.has(connection)) throw wentSilent()
        const query = connection.sql.unsafe(text, values as never[])
        const size = values.reduce<number>((sum, value) => sum + String(value).length, 0)
        try {
          return await watch(connection, text, size, asLists ? query.values() : query)
        } catch (error) {
          if (connection.isLost() || fieldOf(error, 'code') === READ_ONLY) {
            drop(connection)
            dropIdle()
          }
          throw error
        }
      })
  }

  async function endOrphans(send: Send): Promise<void> {
    for (const orphan of orphans) {
      // A server that refuses this will not do better the next time.
      await send(TERMINATE, [orphan.pid, orphan.began]).catch((error) => {
        if (!fieldOf(error, 'severity')) throw error
      })
      orphans.delete(orphan)
    }
  }

  type Task<Result> = (send: Send, connection: Pooled) => Promise<Result>

  function createLane(lane: Lane): <Result>(task: Task<Result>) => Promise<Result> {
    const { connections, connectSeconds } = LANES[lane]
    const inTurn = pLimit((lane === 'general' && address.connections) || connections)
    let failure: { error: unknown } | undefined

    async function take(): Promise<Pooled> {
      for (let connection = idle.pop(); connection; connection = idle.pop()) {
        clearTimeout(connection.idling)
        if (!connection.isLost()) return connection
        drop(connection)
      }
      try {
        const connection = await connect(connectSeconds)
        failure = undefined
        return connection
      } catch (error) {
        failure = { error }
        throw error
      }
    }

    return (task) => {
      const earlier = failure
      const work = inTurn(async () => {
        // Those who waited behind a failed attempt share its failure, or the line would only grow.
        if (failure && failure !== earlier && idle.length === 0) throw failure.error
        const connection = await take()
        const send = sendOn(connection)
        try {
          await endOrphans(send)
          return await task(send, connection)
        } finally {
          release(connection)
        }
      })
      track(working, work)
      return work
    }
  }

  const lanes = {
    general: createLane('general'),
    imports: createLane('imports'),
    batches: createLane('batches'),
    keys: createLane('keys'),
    policies: createLane('policies'),
  }

  const transaction: Pool['transaction'] = (lane, task) =>
    lanes[lane](async (send, connection) => {
      const [, [backend]] = (await send(BEGIN)) as Backend[][]
      connection.backend = backend
      async function end(how: string): Promise<string | undefined> {
        const { command } = await send(how)
        connection.backend = undefined
        return command
      }
      const result = await task(send).catch(async (error) => {
        await end('rollback').catch(() => undefined)
        throw error
      })
      if ((await end('commit')) === 'COMMIT') return result
      throw new UnavailableError('The database rolled a transaction back. Try again.')
    })

  async function close(): Promise<void> {
    await hasEnded(Promise.allSettled(working), CLOSE_MS)
    closed.abort()
    for (const connection of open) drop(connection)
    await Promise.allSettled(goodbyes)
  }

  return { use: (lane, task) => lanes[lane](task), transaction, close }
}
