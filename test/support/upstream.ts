// A scriptable local server that speaks OpenAI's protocols and Anthropic's. It stands in for the language model.
import { once } from 'node:events'
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { text as readAll } from 'node:stream/consumers'
import { chatEvents, completion, response, responseEvents, type Source } from './answers.ts'
import { anthropicEvents, anthropicMessage } from './anthropic.ts'

export * from './answers.ts'
export * from './anthropic.ts'

export interface Received {
  method: string
  path: string
  headers: IncomingHttpHeaders
  text: string
  body: ReturnType<typeof JSON.parse>
  /** Resolves when the connection is done with: true if that was before the reply's end. */
  closed: Promise<boolean>
}

interface Envelope {
  status?: number
  headers?: Record<string, string>
  /** Break the connection instead of ending the reply. */
  cut?: boolean
}

/** A string or `text` is an answer, sent in the protocol and the manner that the request asks for. */
export type Reply =
  | string
  | (Envelope & { text?: string | string[]; pieces?: Source<string>; model?: string })
  | (Envelope & { json: unknown })
  | (Envelope & { events: Source<object | string> })
  | (Envelope & { raw: Source<string | Uint8Array> })

export type Script = Reply | ((request: Received) => Reply | Promise<Reply>)

export interface Upstream {
  /** The base URL, which ends in /v1. */
  url: string
  requests: Received[]
  reply(script: Script): void
  close(): Promise<void>
}

const FIXED_ROUTES: Record<string, Reply> = {
  '/v1/models': {
    json: { object: 'list', data: [{ id: 'test-model', object: 'model', created: 1 }] },
  },
  '/v1/embeddings': {
    json: {
      object: 'list',
      model: 'test-model',
      data: [{ object: 'embedding', index: 0, embedding: [0.6, 0.8] }],
      usage: { prompt_tokens: 1, total_tokens: 1 },
    },
  },
}

/** A string is the event's data as it stands, such as `[DONE]`. */
export function frame(event: object | string): string {
  if (typeof event === 'string') return `data: ${event}\n\n`
  return `${'type' in event ? `event: ${event.type}\n` : ''}data: ${JSON.stringify(event)}\n\n`
}

async function* frames(events: Source<object | string>) {
  for await (const event of events) yield frame(event)
}

function encode(reply: Exclude<Reply, string>, request: Received) {
  const json = (value: unknown) => ({ type: 'application/json', body: [JSON.stringify(value)] })
  const stream = (body: Source<string | Uint8Array>) => ({ type: 'text/event-stream', body })
  const streamed = request.body?.stream === true
  if ('json' in reply) return json(reply.json)
  if ('events' in reply) return stream(frames(reply.events))
  if ('raw' in reply) {
    return streamed ? stream(reply.raw) : { type: 'application/json', body: reply.raw }
  }
  const { text = '', pieces, model } = reply
  const fields = model === undefined ? {} : { model }
  if (request.path.split('?')[0].endsWith('/responses')) {
    const whole = [text].flat().join('')
    if (!streamed) return json(response(whole, fields))
    return stream(frames(responseEvents(pieces ?? whole, fields)))
  }
  if (request.path.split('?')[0].endsWith('/messages')) {
    const whole = anthropicMessage([text].flat(), fields)
    return streamed ? stream(frames(anthropicEvents(whole, pieces))) : json(whole)
  }
  if (!streamed) return json(completion(text, fields))
  const usage = request.body.stream_options?.include_usage === true
  return stream(frames(chatEvents(pieces ? [pieces] : text, { usage, fields })))
}

async function send(given: Reply, request: Received, outgoing: ServerResponse) {
  const reply = typeof given === 'string' ? { text: given } : given
  const { type, body } = encode(reply, request)
  const headers = { 'content-type': type, ...reply.headers }
  if (Array.isArray(body) && body.length === 1 && !reply.cut) {
    const length = Buffer.byteLength(body[0])
    outgoing.writeHead(reply.status ?? 200, { 'content-length': length, ...headers }).end(body[0])
    return
  }
  outgoing.writeHead(reply.status ?? 200, headers).flushHeaders()
  for await (const piece of body) {
    if (outgoing.destroyed) return
    await Promise.race([new Promise((sent) => outgoing.write(piece, sent)), request.closed])
  }
  if (reply.cut) outgoing.destroy()
  else outgoing.end()
}

function parse(text: string) {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

export async function startUpstream(first: Script = 'Hello.'): Promise<Upstream> {
  let script = first
  const requests: Received[] = []
  const server = createServer(async (incoming, outgoing) => {
    const closed = new Promise<boolean>((resolve) => {
      outgoing.on('close', () => resolve(!outgoing.writableEnded))
    })
    try {
      const text = await readAll(incoming)
      const { method = 'GET', url: path = '/', headers } = incoming
      const request = { method, path, headers, text, body: parse(text), closed }
      requests.push(request)
      const reply =
        FIXED_ROUTES[path] ?? (typeof script === 'function' ? await script(request) : script)
      await send(reply, request, outgoing)
    } catch (error) {
      if (outgoing.headersSent) outgoing.destroy()
      else outgoing.writeHead(500).end(JSON.stringify({ error: { message: String(error) } }))
    }
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`,
    requests,
    reply(next) {
      script = next
    },
    async close() {
      server.close().closeAllConnections()
      await once(server, 'close')
    },
  }
}
