import type { Span } from '@opentelemetry/api'
import type { Context } from 'hono'
import type { Reach } from '../service/reach.ts'

/** What the gateway knows of a request for an answer. */
export interface ModelCall {
  protocol: string
  model?: string
}

export interface GatewayEnv {
  Variables: {
    requestId: string
    span: Span | undefined
    /** The id of the Claimgate key that was sent, even if it was refused. */
    keyId: string | undefined
    /** Absent when the gateway asks for no key. */
    caller: Reach | undefined
    /** The name of the policy, once it is known to exist. */
    policy: string | undefined
    /** The name of the upstream that the policy asks for. */
    upstream: string | undefined
    /** For the span of a request for an answer. */
    modelCall: ModelCall | undefined
    /** For a stream: settles when it is over, with an error's code if it did not end well. */
    streamEnd: Promise<string | undefined> | undefined
    /** Set by a handler that has put the request id among its headers itself. */
    identified: boolean | undefined
  }
}

export type GatewayContext = Context<GatewayEnv>

/** Keeps the process or the isolate alive for work that outlasts a response. It never rejects. */
export type Defer = (work: Promise<unknown>, c: GatewayContext) => void
