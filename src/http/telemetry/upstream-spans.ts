// The span of a call to the model, by OpenTelemetry's conventions for generative AI. It holds no text.
import {
  type Attributes,
  context,
  propagation,
  type Span,
  SpanKind,
  trace,
} from '@opentelemetry/api'
import { isEventStream } from '../../protocols/body.ts'
import { isObject, type JsonObject, objectsIn } from '../../protocols/json.ts'
import type { ModelCall } from '../context.ts'
import type { Transport, UpstreamReply, UpstreamRequest } from '../proxy/transport.ts'
import { endSpan, nameFailure, tracer } from './requests.ts'

/** A longer reply or event is not read for its token counts. */
const MOST_READ = 2 ** 18
const LONGEST_NAME = 200

const asName = (value: unknown): string | undefined =>
  typeof value === 'string' && value.length <= LONGEST_NAME ? value : undefined
const asCount = (value: unknown): number | undefined =>
  typeof value === 'number' ? value : undefined

function describeRequest({ method, origin, path }: UpstreamRequest, call?: ModelCall): Attributes {
  const { hostname, port, protocol } = new URL(origin)
  return {
    'http.request.method': method,
    // The query may hold a key.
    'url.full': origin + path.split('?')[0],
    'server.address': hostname,
    'server.port': Number(port || (protocol === 'https:' ? 443 : 80)),
    ...(call && {
      'gen_ai.operation.name': 'chat',
      'gen_ai.provider.name': call.protocol === 'messages' ? 'anthropic' : 'openai',
      'gen_ai.request.model': asName(call.model),
    }),
  }
}

/** Takes a whole reply or an event of any protocol. A later event's counts replace earlier ones. */
function describeReply(event: JsonObject, reasons: string[]): Attributes {
  const reply = [event.response, event.message].find(isObject) ?? event
  const usage = isObject(reply.usage) ? reply.usage : {}
  for (const part of objectsIn([reply, event.delta, ...objectsIn(reply.choices)])) {
    const reason = asName(part.finish_reason ?? part.stop_reason)
    if (reason) reasons.push(reason)
  }
  return {
    'gen_ai.response.id': asName(reply.id),
    'gen_ai.response.model': asName(reply.model),
    'gen_ai.response.finish_reasons': reasons.length > 0 ? [...reasons] : undefined,
    'gen_ai.usage.input_tokens': asCount(usage.prompt_tokens ?? usage.input_tokens),
    'gen_ai.usage.output_tokens': asCount(usage.completion_tokens ?? usage.output_tokens),
  }
}

/** Gives a function that takes a body's chunks, and then nothing. */
function createReplyReader(span: Span, isStream: boolean): (bytes?: Uint8Array) => void {
  const decoder = new TextDecoder()
  const reasons: string[] = []
  let unread = ''
  return (bytes) => {
    if (unread.length > MOST_READ) unread = ''
    const text = unread + decoder.decode(bytes, { stream: true })
    const pieces = isStream ? text.split('\n') : [text]
    unread = bytes ? (pieces.pop() ?? '') : ''
    for (const piece of pieces.filter((each) => /^\s*(data: ?)?\{/.test(each))) {
      try {
        span.setAttributes(describeReply(JSON.parse(piece.slice(piece.indexOf('{'))), reasons))
      } catch {
        // The filter says what is wrong with a reply.
      }
    }
  }
}

/** The same reply, with a body that ends the span when it ends, fails or is left. */
function followBody(span: Span, reply: UpstreamReply, isAnswer: boolean): UpstreamReply {
  const isStream = isEventStream(reply.headers['content-type']?.toString() ?? null)
  const read = isAnswer ? createReplyReader(span, isStream) : undefined
  const refusal = reply.status >= 400 ? `${reply.status}` : undefined
  const source = reply.body[Symbol.asyncIterator]()
  const chunks: AsyncIterator<Uint8Array> = {
    async next(): Promise<IteratorResult<Uint8Array>> {
      try {
        const chunk = await source.next()
        if (span.isRecording()) read?.(chunk.done ? undefined : chunk.value)
        if (chunk.done) endSpan(span, refusal)
        return chunk
      } catch (error) {
        endSpan(span, nameFailure(error))
        throw error
      }
    },
    async return(): Promise<IteratorResult<Uint8Array>> {
      endSpan(span, refusal)
      return (await source.return?.()) ?? { done: true, value: undefined }
    },
  }
  return { ...reply, body: { [Symbol.asyncIterator]: () => chunks } }
}

export async function sendInSpan(
  within: Span,
  request: UpstreamRequest,
  transport: Transport,
  call?: ModelCall,
): Promise<UpstreamReply> {
  const parent = trace.setSpan(context.active(), within)
  const name = call ? `chat ${asName(call.model) ?? ''}`.trim() : request.method
  const attributes = describeRequest(request, call)
  const span = tracer.startSpan(name, { kind: SpanKind.CLIENT, attributes }, parent)
  propagation.inject(trace.setSpan(parent, span), request.headers)
  try {
    const reply = await transport(request)
    span.setAttribute('http.response.status_code', reply.status)
    return followBody(span, reply, call !== undefined)
  } catch (error) {
    endSpan(span, nameFailure(error))
    throw error
  }
}
