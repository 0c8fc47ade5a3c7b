import { ScorerError } from '../errors.ts'
import { isPresent, type JsonObject } from './json.ts'

/** Sends a request's body to the model, and gives the body of a successful reply. */
export type Send = (body: string, signal: AbortSignal) => Promise<string>

export interface Sampling {
  /** Set once they have all come. */
  drawn?: string[]
  samples(): Promise<readonly string[]>
  stop(): void
}

interface Order {
  request: JsonObject | undefined
  count: number
  send: Send
  /** Takes the answer out of a reply's body. */
  read(reply: string): string
  signal?: AbortSignal
}

/** How long a finished answer waits for its samples. */
const PATIENCE_MS = 30_000

/** With a seed or a low temperature, every sample would repeat the answer, and so support it. */
const LEFT_OUT = [
  'stream',
  'stream_options',
  'seed',
  'temperature',
  'top_p',
  'top_k',
  'top_logprobs',
]

/** A sample must be text, and must not run a hosted tool a second time. */
export function withoutTools(request: JsonObject, none: unknown): JsonObject {
  return isPresent(request.tools) ? { ...request, tool_choice: none } : request
}

function sampleBody(request: JsonObject): string {
  const body = { ...request }
  for (const name of LEFT_OUT) delete body[name]
  return JSON.stringify(body)
}

async function draw({ request, count, send, read }: Order, signal: AbortSignal): Promise<string[]> {
  if (!request) {
    throw new ScorerError('No samples were drawn, since each would join the stored conversation.')
  }
  const body = sampleBody(request)
  // Lets the caller send the first request before these.
  await new Promise((resume) => setTimeout(resume))
  const drawOne = async (): Promise<string> => {
    signal.throwIfAborted()
    const sample = read(await send(body, signal))
    if (sample.trim() === '') throw new ScorerError('The model gave no text when asked again.')
    return sample
  }
  return Promise.all(Array.from({ length: count }, drawOne))
}

/**
 * Asks for other answers at once, one a request, since many servers ignore `n`. It gives all of
 * them or fails: scores from fewer samples are not those that were calibrated.
 */
export function startSampling(order: Order): Sampling {
  const stopper = new AbortController()
  const stop = (): void => stopper.abort()
  const signal = order.signal ? AbortSignal.any([order.signal, stopper.signal]) : stopper.signal
  const drawn = draw(order, signal)
  const sampling: Sampling = { samples, stop }
  drawn.then((texts) => Object.assign(sampling, { drawn: texts }), stop)

  function samples(): Promise<readonly string[]> {
    return new Promise((resolve, reject) => {
      const giveUp = (error: unknown): void => {
        stop()
        const unknown = new ScorerError('The model could not be asked for other answers.')
        reject(error instanceof ScorerError ? error : unknown)
      }
      const late = new ScorerError('The model took too long to give other answers.')
      const timer = setTimeout(giveUp, PATIENCE_MS, late)
      drawn.then(resolve, giveUp).finally(() => clearTimeout(timer))
    })
  }

  return sampling
}
