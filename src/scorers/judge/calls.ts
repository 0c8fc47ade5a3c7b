import pLimit from 'p-limit'
import type { Run } from '../../core/scorer.ts'
import { ScorerError } from '../../errors.ts'

export interface CallLimits {
  timeoutMs: number
  retries: number
  concurrency: number
}

interface FailureDetails {
  status?: number
  retryAfter?: string | null
  /** The service's own words. They may echo the request, so they never enter a message. */
  said?: string
}

/** One attempt that failed. Without a status, no whole reply arrived. */
export class CallError extends ScorerError {
  readonly #details: FailureDetails

  constructor(message: string, details: FailureDetails = {}) {
    super(message)
    this.#details = details
  }

  get details(): FailureDetails {
    return this.#details
  }

  get isPassing(): boolean {
    const { status } = this.#details
    return status === undefined || status === 408 || status === 429 || status >= 500
  }
}

type Attempt<Value> = (signal: AbortSignal) => Promise<Value>

export type Caller = <Value>(attempt: Attempt<Value>, run: Run) => Promise<Value>

const FIRST_WAIT_MS = 250
const LONGEST_BACKOFF_MS = 8000
/** A service that asks for a longer pause than this is treated as down. */
const LONGEST_WAIT_MS = 60_000

/** How long a service asks to be left alone, as `Retry-After` would say it. Azure counts milliseconds. */
export function readRetryAfter(headers: Headers | undefined): string | null | undefined {
  const milliseconds = headers?.get('retry-after-ms')?.trim() ?? ''
  if (!/^\d+(\.\d+)?$/.test(milliseconds)) return headers?.get('retry-after')
  return (Number(milliseconds) / 1000).toFixed(3)
}

/** `Retry-After` is a number of seconds or a date. Without it, waits double, with jitter. */
export function waitBeforeRetry(retryAfter: string | null | undefined, failures: number): number {
  const header = retryAfter?.trim() ?? ''
  const asked = /^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now()
  if (!Number.isNaN(asked)) return Math.max(0, asked)
  return Math.min(FIRST_WAIT_MS * 2 ** failures, LONGEST_BACKOFF_MS) * (1 - Math.random() / 4)
}

/** Settles as soon as `signal` aborts, whether or not the work heeds it. */
function untilAborted<Value>(work: Promise<Value>, signal: AbortSignal): Promise<Value> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason)
    if (signal.aborted) abort()
    signal.addEventListener('abort', abort, { once: true })
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort))
  })
}

async function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined
  const elapsed = new Promise<void>((resolve) => {
    timer = setTimeout(resolve, milliseconds)
  })
  await untilAborted(elapsed, signal).finally(() => clearTimeout(timer))
}

export function joinSignals(...signals: (AbortSignal | undefined)[]): AbortSignal {
  return AbortSignal.any(signals.filter((signal) => signal !== undefined))
}

/**
 * Gives calls a timeout, retries and one shared bound. The timeout covers the reply's body too,
 * and a call keeps its place while it waits to retry, which eases the load on a busy service.
 */
export function createCaller(service: string, limits: CallLimits): Caller {
  const limit = pLimit(limits.concurrency)
  let replies = 0
  /** The last call that got no answer at all, during which no other call did either. */
  let outage: { error: CallError; replies: number } | undefined

  async function once<Value>(attempt: Attempt<Value>, run: Run): Promise<Value> {
    run.signal?.throwIfAborted()
    const timeout = new AbortController()
    const late = `${service} did not answer within ${limits.timeoutMs} ms.`
    const timer = setTimeout(() => timeout.abort(new CallError(late)), limits.timeoutMs)
    const signal = joinSignals(run.signal, timeout.signal)
    const start = performance.now()
    run.usage.calls += 1
    try {
      return await untilAborted(attempt(signal), signal)
    } finally {
      clearTimeout(timer)
      run.usage.milliseconds += performance.now() - start
    }
  }

  async function withRetries<Value>(attempt: Attempt<Value>, run: Run): Promise<Value> {
    const repliesBefore = replies
    for (let failures = 0; ; failures++) {
      try {
        const value = await once(attempt, run)
        replies += 1
        return value
      } catch (error) {
        if (!(error instanceof CallError && error.isPassing)) throw error
        const wait = waitBeforeRetry(error.details.retryAfter, failures)
        if (failures >= limits.retries || wait > LONGEST_WAIT_MS) {
          if (error.details.status === undefined && replies === repliesBefore) {
            outage = { error, replies }
          }
          throw error
        }
        await pause(wait, joinSignals(run.signal))
      }
    }
  }

  return (attempt, run) => {
    const known = outage
    const result = limit(() => {
      // Behind a service that has stopped answering, each call in line would wait out its timeouts.
      if (outage !== known && outage?.replies === replies) throw outage.error
      return withRetries(attempt, run)
    })
    return untilAborted(result, joinSignals(run.signal))
  }
}
