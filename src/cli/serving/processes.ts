// `serve --processes N`: gateways in processes of their own, behind one port, that act as one.
import cluster, { type Worker } from 'node:cluster'
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { InputError } from '../../errors.ts'
import type { Gateway, Peers } from '../../gateway.ts'
import { createRateLimiter, type RateLimiter } from '../../http/access/keyring.ts'
import { within } from '../../http/refreshing.ts'
import { addUpMetrics } from '../../http/telemetry/prometheus.ts'
import type { ShareTable, Table, TableName } from '../../protocols/memory.ts'
import { type Call, connectPort, type Port } from '../../service/calls.ts'
import { errorFields, type Log } from '../../service/log.ts'
import { stopRequested } from './signals.ts'

/** Tells a process its place, from 1. Only the first works jobs. */
const PLACE = 'CLAIMGATE_PROCESS'
/** Set for a process that takes the place of one that died. */
const REPLACING = 'CLAIMGATE_PROCESS_REPLACES'
const RESTART_MS = 1000
const PATIENCE_MS = 2000

type Remembered = [name: TableName, ...entry: Parameters<Table['set']>]

type Supervisor = {
  share(entries: Remembered[]): void
  /** The first process's announcement is shown once all of them serve. */
  ready(announcement: string): void
  countRequest: RateLimiter
  refreshOthers(): Promise<void>
  readOtherMetrics(own: string): Promise<string[]>
}

type Member = {
  remember(entries: Remembered[]): void
  refresh(): Promise<void>
  readMetrics(): string
}

function asPort(channel: Worker): Port {
  return {
    // A process that has gone is noticed by its `disconnect`.
    postMessage: (message) => void channel.send(message as object, () => undefined),
    on: (event, listener) => channel.on(event === 'close' ? 'disconnect' : event, listener),
  }
}

/** Starts `count` gateways, replaces any that dies, and ends when all have stopped. */
export async function supervise(count: number, log: Log, env: NodeJS.ProcessEnv): Promise<void> {
  const members = new Map<Worker, Call<Member>>()
  /** Those of a process that has died stay, so that no counter falls. */
  const metrics = new Map<number, string>()
  const countRequest = createRateLimiter()
  const exits = new Set<Promise<unknown>>()
  const stopping = new AbortController()
  let announcement: string | undefined

  async function askOthers(
    asker: Worker,
    ask: (call: Call<Member>, id: number) => Promise<unknown>,
  ): Promise<void> {
    const others = [...members].filter(([worker]) => worker !== asker)
    await within(Promise.allSettled(others.map(([{ id }, call]) => ask(call, id))), PATIENCE_MS)
  }

  /** Gives false if it ended before it served. */
  function start(place: number, isReplacing = false): Promise<boolean> {
    const worker = cluster.fork({ ...env, [PLACE]: `${place}`, [REPLACING]: `${isReplacing}` })
    worker.on('error', (error) => log('error', 'process_failed', errorFields(error)))
    const exited = new Promise((resolve) =>
      worker.once('exit', (code, signal) => resolve(signal ?? code)),
    )
    const stop = (): boolean => worker.process.kill('SIGTERM')
    stopping.signal.addEventListener('abort', stop)
    exits.add(exited)
    return new Promise((resolve) => {
      const methods: Supervisor = {
        countRequest,
        ready(text): void {
          announcement ??= text
          members.set(worker, call)
          resolve(true)
        },
        share: (entries) => void askOthers(worker, (other) => other('remember', entries)),
        refreshOthers: () => askOthers(worker, (other) => other('refresh')),
        async readOtherMetrics(own): Promise<string[]> {
          metrics.set(worker.id, own)
          await askOthers(worker, async (other, id) => metrics.set(id, await other('readMetrics')))
          return [...metrics].flatMap(([id, text]) => (id === worker.id ? [] : text))
        },
      }
      const call = connectPort<Member>(asPort(worker), methods)
      void exited.then((cause) => {
        exits.delete(exited)
        stopping.signal.removeEventListener('abort', stop)
        resolve(false)
        if (!members.delete(worker) || stopping.signal.aborted) return
        log('error', 'process_died', { process: place, cause: `${cause}` })
        void restart(place)
      })
    })
  }

  async function restart(place: number): Promise<void> {
    do await sleep(RESTART_MS, undefined, { signal: stopping.signal }).catch(() => undefined)
    while (!stopping.signal.aborted && !(await start(place, true)))
  }

  void stopRequested().then(() => stopping.abort())
  const places = Array.from({ length: count - 1 }, (_, index) => index + 2)
  // The first goes alone, so that a fault in the set-up is told once.
  const isUp =
    (await start(1)) &&
    !stopping.signal.aborted &&
    (await Promise.all(places.map((place) => start(place)))).every(Boolean)
  if (!isUp && !stopping.signal.aborted) process.exitCode = 1
  if (isUp && !stopping.signal.aborted) {
    console.error(`${announcement}\n  Processes: ${count}`)
    await once(stopping.signal, 'abort')
  }
  stopping.abort()
  await Promise.all(exits)
}

export function refuseEmbedded(): never {
  throw new InputError(
    (option) =>
      `${option('processes')} needs Postgres or one calibration, since only one process can hold the embedded database. Set DATABASE_URL, or give ${option('calibration')}.`,
  )
}

export interface Membership {
  worksJobs: boolean
  /** Whether it is the one to check the set-up, and to show the example. */
  isFirst: boolean
  peers: Peers
  /** Tells the supervisor that `gateway` serves. */
  join(gateway: Gateway, announcement: string): Promise<void>
  leave(): void
}

/** In a process that `supervise` started. Elsewhere it gives nothing. */
export function findMembership(): Membership | undefined {
  const { worker } = cluster
  if (!worker || !process.env[PLACE]) return undefined
  let own: Gateway | undefined
  const tables = new Map<TableName, Table>()
  const unshared: Remembered[] = []
  const methods: Member = {
    remember(entries): void {
      for (const [name, ...entry] of entries) tables.get(name)?.set(...entry)
    },
    refresh: async () =>
      void (await Promise.all([own?.policies.refresh(), own?.keyring.refresh()])),
    readMetrics: () => own?.registry.text() ?? '',
  }
  const call = connectPort<Supervisor>(asPort(worker), methods)

  /** A conversation's next turn may reach any process. Entries go in batches, which costs less. */
  const shareTable: ShareTable = (name, table) => {
    tables.set(name, table)
    return {
      get: (key) => table.get(key),
      age: () => table.age(),
      set(key, value, weight = 1): void {
        table.set(key, value, weight)
        if (unshared.push([name, key, value, weight]) > 1) return
        setImmediate(() => call('share', unshared.splice(0)).catch(() => undefined))
      },
    }
  }

  return {
    worksJobs: process.env[PLACE] === '1',
    isFirst: process.env[PLACE] === '1' && process.env[REPLACING] !== 'true',
    peers: {
      shareTable,
      countRequest: (id, perMinute) => call('countRequest', id, perMinute),
      refresh: () => call('refreshOthers'),
      addMetrics: async (text) => addUpMetrics(text, await call('readOtherMetrics', text)),
    },
    join(gateway, announcement): Promise<void> {
      own = gateway
      return call('ready', announcement)
    },
    leave: () => void worker.disconnect(),
  }
}
