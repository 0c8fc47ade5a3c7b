import type { Handler } from 'hono'
import { LimitError, ScorerError } from '../../errors.ts'
import { isEventStream, readText, sniffReply } from '../../protocols/body.ts'
import { withoutAnswer } from '../../protocols/errors.ts'
import { type OnStreamEnd, openExchange } from '../../protocols/exchange.ts'
import type { Memory } from '../../protocols/memory.ts'
import type { Protocol } from '../../protocols/protocol.ts'
import { bodyOf } from '../../protocols/stream.ts'
import type { Defer, GatewayContext, GatewayEnv } from '../context.ts'
import { HttpError } from '../errors.ts'
import {
  type AnyExchange,
  HEAVY_BYTES,
  type HeavyOptions,
  type Offloader,
} from '../heavy/offloader.ts'
import type { PolicyCache } from '../policies/cache.ts'
import { gateForProxy, type ServedPolicy } from '../policies/served.ts'
import { readLargeBody, readRequestBody } from '../request-body.ts'
import type { GatewaySettings } from '../settings.ts'
import { identify } from '../telemetry/requests.ts'
import type { Reporter } from '../telemetry/verdicts.ts'
import { headersForClient } from './headers.ts'
import type { UpstreamReply } from './transport.ts'
import { type createUpstream, findUpstream, type Upstream } from './upstream.ts'

/** A short key, such as "ollama", is a placeholder, and could be an ordinary word of a message. */
const SHORTEST_SECRET = 8
const WITHOUT_BODY = new Set([204, 205, 304])

export const succeeded = ({ status }: UpstreamReply): boolean => status < 300

/** A reply that is too long or cannot be decompressed is the upstream's fault, not the client's. */
export async function readReply(reply: UpstreamReply, maxBytes: number): Promise<string> {
  try {
    return await readText(reply.body, maxBytes, "The upstream's reply")
  } catch (error) {
    if (error instanceof HttpError) throw error
    if (error instanceof LimitError) throw new HttpError(502, error.code, error.message)
    throw new HttpError(502, 'upstream_error', "The upstream's reply could not be decompressed.")
  }
}

/** The upstream's status and headers, over `body`. */
export function respond(
  c: GatewayContext,
  { status, headers }: UpstreamReply,
  body: string | ReadableStream<Uint8Array>,
): Response {
  const init = { status, headers: identify(c, headersForClient(headers)) }
  return new Response(WITHOUT_BODY.has(status) ? null : body, init)
}

/** Some providers quote the key that they refused, which is not the client's to see. */
export async function relayFailure(
  c: GatewayContext,
  reply: UpstreamReply,
  settings: GatewaySettings,
): Promise<Response> {
  const text = withoutAnswer(await readReply(reply, settings.limits.replyBytes))
  const { key = '' } = findUpstream(settings, c.get('upstream'))
  return respond(c, reply, key.length < SHORTEST_SECRET ? text : text.replaceAll(key, '[key]'))
}

/** For replies with no generated text, which may be of any size. */
export function relayUnchanged(c: GatewayContext, reply: UpstreamReply): Response {
  const chunks = reply.body[Symbol.asyncIterator]()
  const close = (): void => void chunks.return?.().catch(() => undefined)
  return respond(c, reply, bodyOf(chunks, close))
}

export interface ProxyParts {
  settings: GatewaySettings
  protocols: readonly Protocol[]
  connect: ReturnType<typeof createUpstream>
  hold: PolicyCache['hold']
  policyOf(c: GatewayContext): Promise<ServedPolicy>
  report: Reporter
  defer: Defer
  memory: Memory
  offloader?: Offloader
}

/** Bytes only if they are many, and there is a thread to read them on. */
export function readBody(c: GatewayContext, parts: ProxyParts): Promise<string | Uint8Array> {
  const { requestBytes } = parts.settings.limits
  return parts.offloader
    ? readLargeBody(c.req, requestBytes, HEAVY_BYTES)
    : readRequestBody(c.req, requestBytes)
}

export function findSender(c: GatewayContext): string {
  return (
    c.get('keyId') ??
    c.req.header('authorization') ??
    c.req.header('x-api-key') ??
    c.get('requestId')
  )
}

interface Route {
  settings: GatewaySettings
  upstream: Upstream
}

async function resample(
  c: GatewayContext,
  body: string | Uint8Array,
  signal: AbortSignal,
  { upstream, settings }: Route,
): Promise<string> {
  const reply = await upstream(c, body, signal, 'sample')
  const text = await readReply(reply, settings.limits.replyBytes)
  if (succeeded(reply)) return text
  throw new ScorerError(`The upstream answered ${reply.status} when asked for another sample.`)
}

async function answer(
  c: GatewayContext,
  exchange: AnyExchange,
  { upstream, settings }: Route,
  moveToThread: () => Promise<AnyExchange> | undefined,
): Promise<Response> {
  const reply = await upstream(c, exchange.body, c.req.raw.signal)
  if (!succeeded(reply)) {
    exchange.close()
    return relayFailure(c, reply, settings)
  }
  let isStream = isEventStream(reply.headers['content-type']?.toString() ?? null)
  if (isStream !== exchange.wantsStream) {
    const sniffed = await sniffReply(reply.body)
    isStream = sniffed.isStream
    reply.body = sniffed.body
    reply.headers['content-type'] = isStream ? 'text/event-stream' : 'application/json'
  }
  if (isStream) {
    // Without this, nginx in front would hold the sentences back.
    reply.headers['x-accel-buffering'] = 'no'
    let onEnd: OnStreamEnd | undefined
    c.set(
      'streamEnd',
      new Promise((resolve) => {
        onEnd = resolve
        const { signal } = c.req.raw
        if (signal.aborted) resolve('client_left')
        signal.addEventListener('abort', () => resolve('client_left'))
      }),
    )
    return respond(c, reply, exchange.filterStream(reply.body, onEnd))
  }
  const text = await readReply(reply, settings.limits.replyBytes)
  const moving = text.length >= HEAVY_BYTES && moveToThread()
  const filtered = await (moving ? await moving : exchange).filterBody(text)
  if (!reply.headers['content-type']?.includes('json') && filtered !== text) {
    reply.headers['content-type'] = 'application/json'
  }
  return respond(c, reply, filtered)
}

/** Sends a request on to the model, and filters what comes back. */
export function filterAnswers(protocol: Protocol, parts: ProxyParts): Handler<GatewayEnv> {
  const { settings, policyOf, hold, report, defer, memory, offloader } = parts
  const route = { settings, upstream: parts.connect(protocol) }
  const { limits } = settings

  return async (c): Promise<Response> => {
    const policy = await policyOf(c)
    const gate = gateForProxy(policy)
    const { signal } = c.req.raw
    const release = hold(policy)
    let exchange: AnyExchange | undefined
    try {
      const body = await readBody(c, parts)
      const options: HeavyOptions = {
        settings: policy.settings,
        gate,
        limits,
        signal,
        explain: c.req.header('x-claimgate-explain') === 'true',
        evidence: c.req.header('x-claimgate-evidence') === 'true' || undefined,
        memory,
        owner: () => `${c.get('policy')} ${protocol.readKey(c.req.raw.headers)}`,
        send: (again, stop = signal) => resample(c, again, stop, route),
        onVerdict: (result) => report(c, policy, result),
        defer: (work) => defer(work, c),
        onClose: release,
      }
      const openOnThread = (threads: Offloader): Promise<AnyExchange> =>
        threads.openExchange({ body, policy, sender: findSender(c) }, protocol, options)
      const isSmall = typeof body === 'string'
      exchange = isSmall
        ? openExchange(protocol, body, options)
        : await openOnThread(offloader as Offloader)
      if (c.get('span')) c.set('modelCall', { protocol: protocol.name, model: exchange.model })
      // To open it again would pay for its other samples twice.
      return await answer(c, exchange, route, () =>
        isSmall && offloader && !gate?.samples ? openOnThread(offloader) : undefined,
      )
    } catch (error) {
      exchange?.close()
      release()
      throw error
    }
  }
}
