import { LimitError } from '../../errors.ts'
import { readText } from '../../protocols/body.ts'
import { withoutAnswer } from '../../protocols/errors.ts'
import { bodyOf } from '../../protocols/stream/body.ts'
import type { GatewayContext } from '../context.ts'
import { HttpError } from '../errors.ts'
import type { GatewaySettings } from '../settings.ts'
import { identify } from '../telemetry/requests.ts'
import { headersForClient } from './headers.ts'
import type { UpstreamReply } from './transport.ts'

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
  { upstream, limits }: GatewaySettings,
): Promise<Response> {
  const text = withoutAnswer(await readReply(reply, limits.replyBytes))
  const key = upstream?.key ?? ''
  return respond(c, reply, key.length < SHORTEST_SECRET ? text : text.replaceAll(key, '[key]'))
}

/** For replies with no generated text, which may be of any size. */
export function relayUnchanged(c: GatewayContext, reply: UpstreamReply): Response {
  const chunks = reply.body[Symbol.asyncIterator]()
  const close = (): void => void chunks.return?.().catch(() => undefined)
  return respond(c, reply, bodyOf(chunks, close))
}
