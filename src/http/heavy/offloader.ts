// A large request takes long to parse and to score, so a host that has threads does that on one.
import type { GateRun } from '../../core/gate.ts'
import type { Exchange, ExchangeOptions, Report } from '../../protocols/exchange.ts'
import type { Protocol } from '../../protocols/protocol.ts'
import type { ServedPolicy } from '../policies/served.ts'

/** A body of this size holds the request thread for a few milliseconds. */
export const HEAVY_BYTES = 128 * 1024

export interface HeavyRequest {
  /** Bytes are handed over, and cannot be read afterwards. */
  body: string | Uint8Array
  policy: ServedPolicy
  /** Who sent it. No one sender gets every thread. */
  sender: string
}

/** On a thread, the request for the model comes back as bytes. */
export type AnyExchange = Omit<Exchange, 'body'> & { body: string | Uint8Array }

export interface HeavyOptions extends ExchangeOptions {
  send(body: string | Uint8Array, signal?: AbortSignal): Promise<string>
}

/** Its reports hold the prompt and the context only for a policy that captures answers. */
export interface Offloader {
  openExchange(
    request: HeavyRequest,
    protocol: Protocol,
    options: HeavyOptions,
  ): Promise<AnyExchange>
  checkExample(request: HeavyRequest, depth: number, run: GateRun): Promise<Report>
}
