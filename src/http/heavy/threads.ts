// The request thread's side of large requests. Each has a port of its own to a scoring thread.
import { availableParallelism } from 'node:os'
import type { Policy } from '../../monitoring/adapting.ts'
import type { Report } from '../../protocols/exchange.ts'
import { awaitEnd, bodyOf } from '../../protocols/stream.ts'
import { type Call, connectPort } from '../../service/calls.ts'
import { errorFields, type Log } from '../../service/log.ts'
import { createThread, type Thread } from '../../service/threads.ts'
import type { ServedPolicy } from '../policies/served.ts'
import { type RequestThread, type ScoringThread, WIRE_ERRORS } from './messages.ts'
import type { AnyExchange, HeavyOptions, HeavyRequest, Offloader } from './offloader.ts'

const ENTRY = import.meta.url.endsWith('.ts') ? './thread.ts' : './scoring-thread.js'
const THREADS = Math.min(4, Math.max(2, availableParallelism()))

type Methods = Partial<Omit<RequestThread, 'readPolicy'>>

interface Session {
  call: Call<ScoringThread>
  /** Tells the thread which gate it has open already. */
  policy: number
  /** Closes the port once no call is waiting. */
  close(): void
  closed: Promise<void>
}

async function openRemoteExchange(
  open: (methods: Methods) => Session,
  { body }: HeavyRequest,
  protocol: string,
  options: HeavyOptions,
): Promise<AnyExchange> {
  const { settings, limits, explain, evidence, memory, signal } = options
  const sampling = new AbortController()
  let chunks: AsyncIterator<Uint8Array> | undefined
  let onEnd: ((failure?: string) => void) | undefined
  const hangUp = (): void => void chunks?.return?.().catch(() => undefined)

  const session = open({
    sample: (request) => options.send(request, sampling.signal),
    stopSampling: () => sampling.abort(),
    readChunk: async () => (await chunks?.next())?.value,
    hangUp,
    report: (report) => options.onVerdict?.(report),
    endStream: (failure) => onEnd?.(failure),
    close: () => session.close(),
    recall(table, key, port, flag): void {
      port.postMessage(memory?.tables[table].get(key))
      port.close()
      Atomics.store(flag, 0, 1)
      Atomics.notify(flag, 0)
    },
    remember: (table, ...entry) => memory?.tables[table].set(...entry),
  })
  const { call, policy } = session
  const tell = (name: 'leave' | 'cancel' | 'close'): void => void call(name).catch(() => undefined)
  function leave(): void {
    tell('leave')
    if (chunks) tell('cancel')
  }
  signal?.addEventListener('abort', leave)
  const closed = session.closed.then(() => {
    signal?.removeEventListener('abort', leave)
    sampling.abort()
    options.onClose?.()
    if (chunks) void awaitEnd(chunks).then(hangUp)
  })
  if (settings.mode === 'shadow') options.defer?.(closed)

  try {
    const plain = { settings, limits, explain, evidence }
    const terms = { policy, protocol, owner: options.owner?.() ?? '', hasGate: !!options.gate }
    const opened = await call('open', body, { ...terms, options: plain })
    if (signal?.aborted) leave()
    return {
      ...opened,
      body: await call('readBody'),
      filterBody: (reply) => call('filterBody', reply),
      filterStream(reply, onStreamEnd): ReadableStream<Uint8Array> {
        chunks = reply[Symbol.asyncIterator]()
        onEnd = onStreamEnd
        if (signal?.aborted) leave()
        async function next(): Promise<IteratorResult<Uint8Array>> {
          const value = await call('readStream').catch((error) => {
            onEnd?.(error.code)
            throw error
          })
          return value ? { value } : { done: true, value }
        }
        return bodyOf({ next }, (isComplete) => isComplete || tell('cancel'))
      },
      close: () => tell('close'),
    }
  } catch (error) {
    session.close()
    throw error
  }
}

/** Its threads start when a large request comes, and end when none has for a while. */
export function createScoringThreads(log: Log): Offloader & { close(): Promise<unknown> } {
  const onCrash = (error: unknown): void => log('error', 'thread_crashed', errorFields(error))
  const threads = Array.from({ length: THREADS }, () => ({
    thread: createThread(new URL(ENTRY, import.meta.url), onCrash),
    senders: [] as string[],
  }))
  const numbers = new WeakMap<ServedPolicy, number>()
  let lastNumber = 0

  /** The least busy, but a sender who has all threads but one gets no other. */
  function choose(sender: string): { thread: Thread; senders: string[] } {
    const own = threads.filter(({ senders }) => senders.includes(sender))
    const allowed = own.length < THREADS - 1 ? threads : own
    return allowed.reduce((best, next) => (next.senders.length < best.senders.length ? next : best))
  }

  function openSession({ policy, sender }: HeavyRequest, methods: Methods): Session {
    const { thread, senders } = choose(sender)
    const port = thread.open()
    senders.push(sender)
    const closed = new Promise<void>((resolve) => port.once('close', resolve))
    void closed.then(() => senders.splice(senders.indexOf(sender), 1))
    const { name, settings, calibration, steering } = policy
    const readPolicy = (): Policy => ({ name, settings, calibration, steering })
    const send = connectPort<ScoringThread>(port, { ...methods, readPolicy }, WIRE_ERRORS)
    const number = numbers.get(policy) ?? ++lastNumber
    numbers.set(policy, number)
    const waiting = new Set<Promise<unknown>>()
    return {
      policy: number,
      closed,
      call(method, ...values) {
        const answer = send(method, ...values)
        const forget = (): boolean => waiting.delete(answer)
        waiting.add(answer)
        answer.then(forget, forget)
        return answer
      },
      close: () => void Promise.allSettled(waiting).then(() => port.close()),
    }
  }

  return {
    openExchange: (request, { name }, options) =>
      openRemoteExchange((methods) => openSession(request, methods), request, name, options),
    async checkExample(request, depth, { signal, evidence }): Promise<Report> {
      const { call, policy, close } = openSession(request, {})
      const leave = (): void => void call('leave').catch(() => undefined)
      signal?.addEventListener('abort', leave)
      try {
        return await call('checkExample', request.body, { policy, depth, evidence })
      } finally {
        signal?.removeEventListener('abort', leave)
        close()
      }
    },
    close: () => Promise.all(threads.map(({ thread }) => thread.stop())),
  }
}
