// What the request thread and a scoring thread ask of each other.
import type { MessagePort } from 'node:worker_threads'
import type { Policy } from '../../monitoring/adapting.ts'
import { ReplyError, UpstreamError } from '../../protocols/errors.ts'
import type { Exchange, ExchangeOptions, Report } from '../../protocols/exchange.ts'
import type { TableName } from '../../protocols/memory.ts'
import { HttpError } from '../errors.ts'

export const WIRE_ERRORS = [HttpError, ReplyError, UpstreamError]

/** What a scoring thread may ask during one request. */
export type RequestThread = {
  readPolicy(): Policy
  sample(body: Uint8Array): Promise<string>
  stopSampling(): void
  readChunk(): Promise<Uint8Array | undefined>
  hangUp(): void
  report(report: Report): void
  endStream(failure?: string): void
  close(): void
  /** It answers on `port`, and then wakes the thread by `flag`. */
  recall(table: TableName, key: string | number, port: MessagePort, flag: Int32Array): void
  remember(table: TableName, key: string | number, value: unknown, weight?: number): void
}

export type Body = string | Uint8Array

interface Terms {
  policy: number
  protocol: string
  owner: string
  hasGate: boolean
  options: Pick<ExchangeOptions, 'settings' | 'limits' | 'explain' | 'evidence'>
}

export type ScoringThread = {
  checkExample(
    body: Body,
    terms: { policy: number; depth: number; evidence?: boolean },
  ): Promise<Report>
  open(body: Body, terms: Terms): Promise<Pick<Exchange, 'wantsStream' | 'model'>>
  readBody(): Uint8Array
  filterBody(reply: string): Promise<string>
  /** The next piece of the filtered stream, or nothing at its end. */
  readStream(): Promise<Uint8Array | undefined>
  cancel(): Promise<void>
  /** The client has left. */
  leave(): void
  close(): void
}
