// A local model takes a gigabyte, so every thread of a process uses the main thread's.
import type { MessagePort } from 'node:worker_threads'
import pLimit from 'p-limit'
import { noUsage } from '../core/scorer.ts'
import { borrowLocalModels, openLocalModel } from '../scorers/meaning/local-model.ts'
import type { Model, ModelIdentity, ModelRequest, Pair, Reading } from '../scorers/meaning/model.ts'
import { connectPort } from './calls.ts'

type Lender = {
  open(loan: number, request: ModelRequest): Promise<ModelIdentity>
  read(loan: number, pair: Pair): Promise<Reading>
  close(loan: number): Promise<void>
}

/** On the main thread. What the other side has not closed is closed when its thread ends. */
export function lendModels(port: MessagePort, open = openLocalModel): void {
  const loans = new Map<number, Promise<Model>>()
  const ended = new AbortController()
  const methods: Lender = {
    async open(loan, request) {
      const model = open(request)
      loans.set(loan, model)
      model.catch(() => loans.delete(loan))
      return (await model).identity
    },
    async read(loan, pair) {
      const model = await (loans.get(loan) as Promise<Model>)
      return model.read(pair, { signal: ended.signal, usage: noUsage() })
    },
    async close(loan) {
      const model = loans.get(loan)
      loans.delete(loan)
      await (await model)?.close()
    },
  }
  connectPort(port, methods)
  port.once('close', () => {
    ended.abort()
    for (const loan of loans.keys()) methods.close(loan).catch(() => undefined)
  })
}

/** On any other thread, before a scorer loads. */
export function borrowModels(port: MessagePort): void {
  const call = connectPort<Lender>(port, {})
  let loans = 0
  borrowLocalModels(async (request) => {
    const loan = ++loans
    // One pair at a time, so that a batch's readings do not queue ahead of the gateway's.
    const inTurn = pLimit(1)
    return {
      identity: await call('open', loan, request),
      read: (pair, { signal }) =>
        inTurn(() => {
          signal?.throwIfAborted()
          return call('read', loan, pair)
        }),
      close: () => call('close', loan),
    }
  })
}
