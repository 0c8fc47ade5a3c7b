// The gateway's memory over 100,000 requests and under 500 open streams, and its limits.
import { once } from 'node:events'
import { type IncomingMessage, request } from 'node:http'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { fit } from '../src/library.ts'
import { hasPublicSets } from '../test/support/data.ts'
import { printRefusals } from './gateway/limits.ts'
import { applyLoad, HEADERS, ROUTE } from './gateway/load.ts'
import { build, type Server, startClaimgate, startUpstream } from './gateway/processes.ts'
import { halves, requestBody } from './gateway/workload.ts'
import { printTable } from './report/table.ts'

const REQUESTS = 100_000
const STEP = 20_000
const STREAMS = 500
/** One stream in this many is offered 64 MB, and its client reads nothing. */
const STALLED_EVERY = 10
const WAVES = 3
const SAMPLE_MS = 5000

type Row = Record<string, string | number>

async function sample(server: Server, when: string): Promise<Row> {
  const { heapUsed, external, rss } = await server.usage(true)
  return {
    When: when,
    'Heap MB': heapUsed / 1e6,
    'Buffers MB': external / 1e6,
    'RSS MB': rss / 1e6,
  }
}

async function inARow(server: Server, bodies: string[]): Promise<Row[]> {
  const rows: Row[] = []
  for (let done = STEP; done <= REQUESTS; done += STEP) {
    await applyLoad({ server }, bodies, { amount: STEP })
    rows.push(await sample(server, `After ${done.toLocaleString('en')}`))
  }
  return rows
}

async function openStream(server: Server, body: string): Promise<IncomingMessage> {
  const sent = request(server.origin + ROUTE, { method: 'POST', headers: HEADERS, agent: false })
  const [reply] = await once(sent.end(body), 'response')
  if (reply.statusCode !== 200) throw new Error(`A stream was refused: ${await text(reply)}`)
  return reply
}

async function readToEnd(reply: IncomingMessage): Promise<void> {
  const events = await text(reply)
  if (!events.includes('"guarantee"') || !events.endsWith('data: [DONE]\n\n')) {
    throw new Error('A stream ended without its verdict.')
  }
}

const isStalled = (index: number): boolean => index % STALLED_EVERY === 0

async function wave(server: Server, bodies: string[], name: string): Promise<Row[]> {
  const replies = await Promise.all(bodies.map((body) => openStream(server, body)))
  const reading = Promise.all(replies.filter((_, index) => !isStalled(index)).map(readToEnd))
  const rows: Row[] = []
  for (const step of [1, 2]) {
    await sleep(SAMPLE_MS)
    rows.push(await sample(server, `${name}, open for ${(step * SAMPLE_MS) / 1000} s`))
  }
  await reading
  for (const reply of replies) reply.destroy()
  await sleep(500)
  return [...rows, await sample(server, `${name}, all closed`)]
}

if (!hasPublicSets) process.exit()
build()

const { calibrating, served } = halves()
const calibration = await fit(calibrating, { scorers: 'grounding', streaming: true })
const upstream = await startUpstream()
const gateway = await startClaimgate(upstream, calibration)

const bodies = served.map((example, seed) => requestBody(example, seed))
printTable('Requests in a row', await inARow(gateway, bodies))

const streamBodies = served
  .slice(0, STREAMS)
  .map((example, seed) =>
    requestBody(example, seed, { stream: true, ...(isStalled(seed) && { tools: [] }) }),
  )
const rows: Row[] = []
for (let count = 1; count <= WAVES; count++) {
  rows.push(...(await wave(gateway, streamBodies, `Wave ${count}`)))
}
printTable(`${streamBodies.length} open streams, ${STREAMS / STALLED_EVERY} of them unread`, rows)

await printRefusals(gateway, bodies[0])
gateway.stop()
upstream.stop()
