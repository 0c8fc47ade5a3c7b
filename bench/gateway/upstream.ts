// Replays recorded answers at once, so that what is measured is the gateway in front of it.
import { once } from 'node:events'
import { createServer, type ServerResponse } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { chunk, completion, words } from '../../test/support/answers.ts'
import { halves } from './workload.ts'

/** A streamed answer takes this long, whatever its length. */
const STREAM_MS = 15_000
const FLOOD_PIECES = 4096

const { served } = halves()
const replies = served.map(({ response = '', model }) =>
  Buffer.from(JSON.stringify(completion(response, { model }))),
)
const frame = (event: object): string => `data: ${JSON.stringify(event)}\n\n`
const toolCall = { index: 0, function: { arguments: 'x'.repeat(16_384) } }

async function trickle(text: string, response: ServerResponse): Promise<void> {
  const pieces = words(text)
  for (const content of pieces) {
    if (response.destroyed) return
    response.write(frame(chunk({ content })))
    await sleep(STREAM_MS / pieces.length)
  }
}

/** 64 MB, as fast as it is taken. */
async function flood(piece: string, response: ServerResponse): Promise<void> {
  const bytes = Buffer.from(piece)
  for (let sent = 0; sent < FLOOD_PIECES && !response.destroyed; sent++) {
    if (!response.write(bytes)) await once(response, 'drain')
  }
}

async function stream(body: string, seed: number, response: ServerResponse): Promise<void> {
  response.writeHead(200, { 'content-type': 'text/event-stream' })
  const { tools, user } = JSON.parse(body)
  if (tools) await flood(frame(chunk({ tool_calls: [toolCall] })), response)
  else if (user === 'endless') await flood(`data: ${toolCall.function.arguments}`, response)
  else await trickle(served[seed].response ?? '', response)
  response.end(`${frame(chunk({}, { finish_reason: 'stop' }))}data: [DONE]\n\n`)
}

createServer({ keepAliveTimeout: 120_000 }, (request, response) => {
  let body = ''
  request.setEncoding('utf8').on('data', (text) => {
    // Joining 15 MB would hold up the other replies, and the seed comes first.
    if (body.length < 2 ** 17) body += text
  })
  request.on('end', () => {
    const seed = Number(/"seed":(\d+)/.exec(body)?.[1])
    if (body.includes('"stream":true')) return stream(body, seed, response)
    const headers = { 'content-type': 'application/json', 'content-length': replies[seed].length }
    return response.writeHead(200, headers).end(replies[seed])
  })
}).listen({ port: Number(process.argv[2]), host: '127.0.0.1', backlog: 4096 })
