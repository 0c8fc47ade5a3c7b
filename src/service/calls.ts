// Calls between threads or processes.
import { MessagePort, type TransferListItem } from 'node:worker_threads'
import * as errors from '../errors.ts'

type Methods = Record<string, (...values: never[]) => unknown>

/** Ports among the values or as the result are moved, and so are bytes that fill their buffer. */
export type Call<Remote extends Methods> = <Name extends keyof Remote & string>(
  name: Name,
  ...values: Parameters<Remote[Name]>
) => Promise<Awaited<ReturnType<Remote[Name]>>>

/** Cloning would keep only an error's message and stack. */
interface Failure {
  name: string
  message: string
  fields?: object
  stack?: string
}

type Message =
  | { id: number; name: string; values: unknown[] }
  | { id: number; result?: unknown; failure?: Failure }

/** A `MessagePort`, or whatever else carries messages. */
export interface Port {
  postMessage(message: unknown, moved: TransferListItem[]): void
  on(event: 'message' | 'close', listener: (message: Message) => void): unknown
}

type ErrorClass = abstract new (...values: never[]) => errors.ClaimgateError

function toFailure(error: unknown): Failure {
  const { name, message, stack } = error instanceof Error ? error : new Error(typeof error)
  if (!(error instanceof errors.ClaimgateError)) return { name, message, stack }
  return { name, message, fields: { ...error } }
}

function toError({ fields, ...failure }: Failure, classes: readonly ErrorClass[]): Error {
  if (!fields) return Object.assign(new Error(), failure)
  const known = [...Object.values(errors), ...classes].find(({ name }) => name === failure.name)
  const error = Object.assign(new errors.ClaimgateError(failure.message), fields)
  return known ? Object.setPrototypeOf(error, known.prototype) : error
}

function listMovable(values: unknown[]): TransferListItem[] {
  return values.flatMap<TransferListItem>((value) => {
    if (value instanceof MessagePort) return value
    const isWhole = value instanceof Uint8Array && value.byteLength === value.buffer.byteLength
    return isWhole && value.constructor === Uint8Array ? (value.buffer as ArrayBuffer) : []
  })
}

function threadEnded(): errors.UnavailableError {
  return new errors.UnavailableError(
    'A thread ended before its work was done, perhaps for lack of memory. Try again.',
  )
}

/** Answers the other side's calls with `local`. `classes` are errors to know besides the public ones. */
export function connectPort<Remote extends Methods>(
  port: Port,
  local: Methods,
  classes: readonly ErrorClass[] = [],
): Call<Remote> {
  const waiting = new Map<number, { resolve(result: never): void; reject(error: Error): void }>()
  let lastId = 0
  let isClosed = false

  async function answer(id: number, name: string, values: unknown[]): Promise<void> {
    try {
      const result = await local[name](...(values as never[]))
      port.postMessage({ id, result }, listMovable([result]))
    } catch (error) {
      port.postMessage({ id, failure: toFailure(error) }, [])
    }
  }

  port.on('message', (message: Message) => {
    if ('name' in message) return answer(message.id, message.name, message.values)
    const caller = waiting.get(message.id)
    waiting.delete(message.id)
    if (message.failure) return caller?.reject(toError(message.failure, classes))
    return caller?.resolve(message.result as never)
  })
  port.on('close', () => {
    isClosed = true
    for (const { reject } of waiting.values()) reject(threadEnded())
  })

  return (name, ...values) =>
    new Promise((resolve, reject) => {
      if (isClosed) throw threadEnded()
      port.postMessage({ id: ++lastId, name, values }, listMovable(values))
      waiting.set(lastId, { resolve, reject })
    })
}
