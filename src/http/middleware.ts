import type { Context as HonoContext } from 'hono'
import { PROTOCOLS } from '../catalog.ts'
import type { Calibration, StarterName } from '../core/calibration.ts'
import { type PolicySettings, policySettingsSchema, withoutShadow } from '../core/policy.ts'
import type { Resources } from '../core/resources.ts'
import { ClaimgateError, InputError, parseInput, ScorerError } from '../errors.ts'
import { createGate } from '../library.ts'
import { decodeReply, isEventStream, readText, sniffReply } from '../protocols/body.ts'
import { ReplyError, withoutAnswer } from '../protocols/errors.ts'
import { type Exchange, openExchange, type Report } from '../protocols/exchange.ts'
import { DEFAULT_LIMITS, type Limits } from '../protocols/limits.ts'
import { Memory } from '../protocols/memory.ts'
import type { Protocol } from '../protocols/protocol.ts'
import { protocolErrorResponse } from './errors.ts'
import { BODY_HEADERS } from './proxy/headers.ts'
import { type HostContext, type HostMiddleware, readRequestBody } from './request-body.ts'

export type { Report }

type ProtocolName = (typeof PROTOCOLS)[number]['name']

/** The settings of a policy, and what its scorers need, such as `judge` and `plugins`. */
export interface ClaimgateOptions<Context extends HostContext = HonoContext>
  extends Partial<PolicySettings>,
    Omit<Resources, 'limits'> {
  /** The result of `fit`, a calibration file's JSON, or `'starter'`, which guarantees nothing. Only shadow mode can do without one. */
  calibration?: Calibration | StarterName
  /** The default is `responses` or `messages` for a path that ends in that name, and else `chat`. */
  protocol?: ProtocolName
  /** The most that a request, a reply or an answer may hold. Past one, the client gets an error. */
  limits?: Resources['limits'] & Partial<Limits>
  /**
   * Answers a request again, for the scorers `consistency` and `frequency`. `app.fetch` will do:
   * these requests pass the middleware untouched.
   */
  resample?(request: Request, c: Context): Response | Promise<Response>
  /** How long the sources of earlier turns are remembered. The default is an hour, and 0 keeps none. */
  memoryMs?: number
  /** Sees each answer as it was given, and its whole verdict. The reply does not wait for it. */
  onVerdict?(report: Report, c: Context): unknown
}

const WITHOUT_ANSWER =
  /\/(embeddings|moderations|rerank|input_tokens|count_tokens|v1\/conversations)$/

/** Marks a request for a sample. Its value is random, and good for that one request. */
const TICKET = 'x-claimgate-sample'
const tickets = new Set<string>()

function withBody({ url, method, headers }: Request, body: string, signal: AbortSignal): Request {
  const request = new Request(url, { method, headers, body, signal })
  for (const name of BODY_HEADERS) request.headers.delete(name)
  return request
}

/** On Workers the isolate must be kept alive. Elsewhere there is no context, and Hono throws. */
function outlast(c: HostContext, work: Promise<unknown>): void {
  try {
    c.executionCtx.waitUntil(work)
  } catch {}
}

/** Middleware that ran earlier may have read the body, and then only Hono has it. */
function requestText({ req }: HostContext, maxBytes: number): Promise<string> {
  return req.raw.bodyUsed ? req.text() : readRequestBody(req, maxBytes)
}

/** The reply's fault is not the client's, so it is a 502 and not a 400 or a 413. */
async function replyText(body: AsyncIterable<Uint8Array>, maxBytes: number): Promise<string> {
  try {
    return await readText(body, maxBytes, "The handler's reply")
  } catch (error) {
    if (!(error instanceof InputError)) throw new ReplyError("The handler's reply broke off.")
    throw new ReplyError(error.message, error.code)
  }
}

function bytesOf({ body, headers }: Response): AsyncIterable<Uint8Array> {
  return decodeReply(body ?? new Blob([]).stream(), headers.get('content-encoding'))
}

async function replaceReply(
  c: HostContext,
  exchange: Exchange,
  { replyBytes }: Limits,
): Promise<void> {
  const { res: reply } = c
  const labelled = {
    isStream: isEventStream(reply.headers.get('content-type')),
    body: bytesOf(reply),
  }
  const isAsAsked = labelled.isStream === exchange.wantsStream
  const { isStream, body } = isAsAsked ? labelled : await sniffReply(labelled.body)
  const filtered = isStream
    ? exchange.filterStream(body)
    : await exchange.filterBody(await replyText(body, replyBytes))
  answerWith(c, new Response(filtered, reply))
  if (isStream !== labelled.isStream) {
    c.res.headers.set('content-type', isStream ? 'text/event-stream' : 'application/json')
  }
}

/** A provider's error that the handler relays may hold the answer that failed. */
async function clearFailure(c: HostContext, { replyBytes }: Limits): Promise<void> {
  const { res: reply } = c
  if (reply.status < 400 || !reply.headers.get('content-type')?.includes('json')) return
  const text = await replyText(bytesOf(reply), replyBytes)
  answerWith(c, new Response(withoutAnswer(text, true), reply))
}

/** Hono copies the old response's headers onto the new one, unless the old is cleared first. */
function answerWith(c: HostContext, response: Response): void {
  c.res = undefined
  c.res = response
  for (const name of BODY_HEADERS) c.res.headers.delete(name)
}

function refuse(c: HostContext, error: unknown, protocol: Protocol): void {
  if (!(error instanceof ClaimgateError)) {
    // Otherwise the app's error handler would answer with the length of the reply it replaces.
    answerWith(c, new Response(null, { status: 500, headers: c.res.headers }))
    throw error
  }
  const refusal = protocolErrorResponse(error, protocol)
  const headers = new Headers(c.res.headers)
  headers.set('content-type', 'application/json')
  answerWith(c, new Response(refusal.body, { status: refusal.status, headers }))
}

function settle(options: ClaimgateOptions<never>): { settings: PolicySettings; limits: Limits } {
  const settings = parseInput(policySettingsSchema.strip(), options, 'Options')
  if (!options.calibration && settings.mode !== 'shadow') {
    throw new InputError(
      'claimgate() needs a calibration. Make one with fit(), or start with calibration: "starter" or mode: "shadow".',
    )
  }
  const given = Object.entries(options.limits ?? {}).filter(([, value]) => value !== undefined)
  return { settings, limits: { ...DEFAULT_LIMITS, ...Object.fromEntries(given) } }
}

/** The app may mount its routes anywhere, so only a path's end counts. The first is the default. */
function createProtocolPicker(
  protocols: readonly Protocol[],
  wanted?: string,
): (path: string) => Protocol {
  const candidates = protocols.filter(({ name }) => !wanted || name === wanted)
  if (candidates.length === 0) {
    const names = protocols.map(({ name }) => name).join(', ')
    throw new InputError(
      (option) => `${option('protocol', wanted)} is unknown. Choose from: ${names}.`,
    )
  }
  const endings = candidates.map(({ path }) => new RegExp(`${path.replace('/v1', '')}/?$`))
  return (path) => candidates.find((_, at) => endings[at].test(path)) ?? candidates[0]
}

/**
 * Hono middleware that filters the answers of any handler that speaks OpenAI's Chat Completions or
 * Responses API, or Anthropic's Messages API, streamed or whole. Each reply gains its verdicts in the field `claimgate`.
 *
 * @example
 * app.use('/v1/chat/completions', claimgate({ calibration }))
 * app.post('/v1/chat/completions', (c) => askModel(c.req.raw))
 */
export function claimgate<Context extends HostContext = HonoContext>(
  options: ClaimgateOptions<Context>,
): HostMiddleware {
  const { calibration, resample, onVerdict } = options
  const pickProtocol = createProtocolPicker(PROTOCOLS, options.protocol)
  const { settings, limits } = settle(options)
  const gate =
    calibration && createGate({ ...options, calibration, mode: withoutShadow(settings.mode) })

  const memory = new Memory(options.memoryMs)

  async function askAgain(c: HostContext, body: string, signal: AbortSignal): Promise<string> {
    const request = withBody(c.req.raw, body, signal)
    request.headers.delete('idempotency-key')
    const ticket = crypto.randomUUID()
    request.headers.set(TICKET, ticket)
    tickets.add(ticket)
    try {
      const reply = await resample?.(request, c as Context)
      if (reply?.ok) return await replyText(bytesOf(reply), limits.replyBytes)
      await reply?.body?.cancel()
      throw new ScorerError(`The handler answered ${reply?.status} when asked for another sample.`)
    } finally {
      tickets.delete(ticket)
    }
  }

  function notify(c: HostContext, report: Report): void {
    const work = new Promise((resume) => setTimeout(resume)).then(() =>
      onVerdict?.(report, c as Context),
    )
    outlast(c, work.catch(console.error))
  }

  async function open(c: HostContext, protocol: Protocol): Promise<Exchange> {
    const { signal } = c.req.raw
    const exchange = openExchange(protocol, await requestText(c, limits.requestBytes), {
      settings,
      gate,
      limits,
      signal,
      explain: c.req.header('x-claimgate-explain') === 'true',
      memory,
      owner: () => protocol.readKey(c.req.raw.headers) ?? '',
      send: resample && ((body, stop) => askAgain(c, body, stop)),
      onVerdict: onVerdict && ((report) => notify(c, report)),
      defer: (work) => outlast(c, work),
    })
    c.req.raw = withBody(c.req.raw, exchange.body, signal)
    c.req.bodyCache = {}
    return exchange
  }

  return async (c, next): Promise<void> => {
    const { method, path } = c.req
    const isSample = tickets.has(c.req.header(TICKET) ?? '')
    if (method !== 'POST' || WITHOUT_ANSWER.test(path) || isSample) return next()
    const protocol = pickProtocol(path)
    let exchange: Exchange | undefined
    try {
      exchange = await open(c, protocol)
      await next()
      if (c.finalized && c.res.ok) return await replaceReply(c, exchange, limits)
      exchange.close()
      if (c.finalized) await clearFailure(c, limits)
    } catch (error) {
      exchange?.close()
      refuse(c, error, protocol)
    }
  }
}
