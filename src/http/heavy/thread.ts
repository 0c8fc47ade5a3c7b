// The entry of a scoring thread. It parses and checks large requests, and all their I/O stays behind.
import { getPriority, setPriority } from 'node:os'
import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads'
import { resourcesFromEnvironment } from '../../batch/resources.ts'
import { PROTOCOLS } from '../../catalog.ts'
import { type Exchange, openExchange, type Report } from '../../protocols/exchange.ts'
import { Memory } from '../../protocols/memory.ts'
import type { Protocol } from '../../protocols/protocol.ts'
import { type Call, connectPort } from '../../service/calls.ts'
import { createOpenGates } from '../../service/open-gates.ts'
import { serveThread } from '../../service/threads.ts'
import { checkExample } from '../example-request.ts'
import { prepare, type ServedPolicy } from '../policies/served.ts'
import { type Body, type RequestThread, type ScoringThread, WIRE_ERRORS } from './messages.ts'

const resources = await resourcesFromEnvironment()
const policies = createOpenGates<ServedPolicy>(({ gate }) => gate)
const [encoder, decoder] = [new TextEncoder(), new TextDecoder()]
const RECALL_MS = 5000

const asText = (body: Body): string => (typeof body === 'string' ? body : decoder.decode(body))

/** Copying a large context would hold up the request thread, which needs it only to capture. */
function lighten(report: Report, { settings }: ServedPolicy): Report {
  if (settings.capture?.rate) return report
  const { prompt: _prompt, context: _context, samples: _samples, ...example } = report.example
  return { ...report, example }
}

/** Earlier turns are remembered by the request thread, since the next may be small. */
function borrowMemory(call: Call<RequestThread>): Memory {
  return new Memory(undefined, (table) => ({
    get(key): unknown {
      const { port1, port2 } = new MessageChannel()
      const flag = new Int32Array(new SharedArrayBuffer(4))
      call('recall', table, key, port2, flag).catch(() => undefined)
      Atomics.wait(flag, 0, 0, RECALL_MS)
      const found = receiveMessageOnPort(port1)?.message
      port1.close()
      return found
    },
    set: (...entry) => void call('remember', table, ...entry).catch(() => undefined),
    age: () => undefined,
  }))
}

function serve(port: MessagePort): void {
  const left = new AbortController()
  const closed = new Promise((resolve) => port.once('close', resolve))
  let exchange: Exchange
  let stream: ReadableStreamDefaultReader<Uint8Array> | undefined
  /** The request thread may have gone on without this one. */
  function tell<Name extends keyof RequestThread>(
    name: Name,
    ...values: Parameters<RequestThread[Name]>
  ): void {
    call(name, ...values).catch(() => undefined)
  }

  /** The policy's gate stays open until the port closes. */
  function usePolicy(number: number): Promise<ServedPolicy> {
    const open = async (): Promise<ServedPolicy> => prepare(await call('readPolicy'), resources)
    return new Promise((resolve, reject) => {
      const hold = (policy: ServedPolicy): Promise<unknown> => {
        resolve(policy)
        return closed
      }
      policies.use(`${number}`, open, hold).catch(reject)
    })
  }

  function openStream(): ReadableStreamDefaultReader<Uint8Array> {
    const chunks: AsyncIterator<Uint8Array> = {
      async next(): Promise<IteratorResult<Uint8Array>> {
        const value = await call('readChunk')
        return value ? { value } : { done: true, value }
      },
      async return(): Promise<IteratorResult<Uint8Array>> {
        tell('hangUp')
        return { done: true, value: undefined }
      },
    }
    const reply = { [Symbol.asyncIterator]: (): AsyncIterator<Uint8Array> => chunks }
    stream ??= exchange.filterStream(reply, (failure) => tell('endStream', failure)).getReader()
    return stream
  }

  const methods: ScoringThread = {
    async checkExample(body, { policy: number, depth, evidence }) {
      const policy = await usePolicy(number)
      if (policy.calibration && policy.refusal) throw policy.refusal
      const run = { signal: left.signal, evidence }
      return lighten(await checkExample(asText(body), policy, depth, run), policy)
    },
    async open(body, terms) {
      const policy = await usePolicy(terms.policy)
      if (terms.hasGate && policy.refusal) throw policy.refusal
      const protocol = PROTOCOLS.find(({ name }) => name === terms.protocol) as Protocol
      exchange = openExchange(protocol, asText(body), {
        ...terms.options,
        gate: terms.hasGate ? policy.gate : undefined,
        signal: left.signal,
        memory: borrowMemory(call),
        owner: () => terms.owner,
        send(request, stop) {
          stop?.addEventListener('abort', () => tell('stopSampling'))
          return call('sample', encoder.encode(request))
        },
        onVerdict: (report) => tell('report', lighten(report, policy)),
        onClose: () => tell('close'),
      })
      return { wantsStream: exchange.wantsStream, model: exchange.model }
    },
    readBody: () => encoder.encode(exchange.body),
    filterBody: (reply) => exchange.filterBody(reply),
    readStream: async () => (await openStream().read()).value,
    cancel: () => openStream().cancel(),
    leave: () => left.abort(),
    close: () => exchange.close(),
  }
  const call = connectPort<RequestThread>(port, methods, WIRE_ERRORS)
}

// Only on Linux is a priority the thread's own. With every core busy, small requests then go first.
if (process.platform === 'linux') setPriority(Math.min(19, getPriority() + 5))
serveThread(serve, policies.close)
