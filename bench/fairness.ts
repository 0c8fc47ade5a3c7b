// How long small requests take while another client sends one of 15 MB after another.
import { setTimeout as sleep } from 'node:timers/promises'
import { Agent, request } from 'undici'
import type { Example } from '../src/core/example.ts'
import { fit } from '../src/library.ts'
import { hasPublicSets } from '../test/support/data.ts'
import { HEADERS, ROUTE } from './gateway/load.ts'
import { build, startClaimgate, startUpstream } from './gateway/processes.ts'
import { halves, requestBody } from './gateway/workload.ts'
import { printTable } from './report/table.ts'
import { median } from './report/timing.ts'

const ROUNDS = 5
const ROUND_MS = 4000
const LARGE_BYTES = 15_000_000
const WARM_UP_REQUESTS = 3000
const PER_SECOND = 200
const CONNECTIONS = 16

const dispatcher = new Agent({ headersTimeout: 0 })

async function send(url: string, body: string | Buffer, key = 'small'): Promise<number> {
  const startedAt = performance.now()
  const headers = { ...HEADERS, authorization: `Bearer ${key}` }
  const reply = await request(url, { method: 'POST', headers, body, dispatcher })
  const text = await reply.body.text()
  if (!text.includes('"guarantee"')) throw new Error(`An answer was not checked: ${text}`)
  return performance.now() - startedAt
}

type Send = () => Promise<number>

/** Each is sent when it is due, whatever became of the others, so that a stall delays many. */
async function sendSteadily(sendOne: Send): Promise<number[]> {
  const times: Promise<number>[] = []
  const startedAt = performance.now()
  for (let due = 0; due < ROUND_MS; due += 1000 / PER_SECOND) {
    const early = startedAt + due - performance.now()
    if (early > 0) await sleep(early)
    times.push(sendOne())
  }
  return Promise.all(times)
}

async function sendFlatOut(sendOne: Send, isDone: (sent: number) => boolean): Promise<number[]> {
  const times: number[] = []
  const lanes = Array.from({ length: CONNECTIONS }, async () => {
    while (!isDone(times.length)) times.push(await sendOne())
  })
  await Promise.all(lanes)
  return times
}

const LOADS: Record<string, (sendOne: Send) => Promise<number[]>> = {
  [`${PER_SECOND} a second`]: sendSteadily,
  [`${CONNECTIONS} connections, flat out`](sendOne) {
    const end = performance.now() + ROUND_MS
    return sendFlatOut(sendOne, () => performance.now() > end)
  },
}

const p99 = (times: number[]): number =>
  times.toSorted((a, b) => a - b)[Math.ceil(times.length * 0.99) - 1]

/** Gives a function that makes the body new at both ends, so that no cache has seen it. */
function prepareLarge(examples: Example[]): () => Buffer {
  const sources = [...new Set(examples.map(({ context }) => context))].join('\n\n')
  const copies = Math.floor(LARGE_BYTES / Buffer.byteLength(JSON.stringify(sources)))
  const mark = 'Copy 000000.'
  const context = [mark, ...Array(copies).fill(sources), mark].join('\n\n')
  const body = Buffer.from(requestBody({ ...examples[0], context }, 0))
  const places = [body.indexOf(mark), body.lastIndexOf(mark)]
  let count = 0
  return () => {
    count++
    for (const place of places) body.write(`Copy ${`${count}`.padStart(6, '0')}.`, place)
    return body
  }
}

if (!hasPublicSets) process.exit()
build()
const { calibrating, served } = halves()
const bodies = served.map((example, seed) => requestBody(example, seed))
const nextLarge = prepareLarge(served)
const upstream = await startUpstream()
const gateway = await startClaimgate(upstream, await fit(calibrating, { scorers: 'grounding' }))
const url = gateway.origin + ROUTE
let turn = 0
const sendSmall: Send = () => send(url, bodies[turn++ % bodies.length])
await sendFlatOut(sendSmall, (sent) => sent >= WARM_UP_REQUESTS)

const rows = []
for (const [name, apply] of Object.entries(LOADS)) {
  const [alone, beside, large]: number[][] = [[], [], []]
  for (let round = 0; round < ROUNDS; round++) {
    alone.push(p99(await apply(sendSmall)))
    let isOver = false
    const sending = (async (): Promise<void> => {
      while (!isOver) large.push(await send(url, nextLarge(), 'large'))
    })()
    beside.push(p99(await apply(sendSmall)))
    isOver = true
    await sending
  }
  rows.push({
    'Small requests': name,
    'p99 alone, ms': median(alone),
    'p99 beside, ms': median(beside),
    Ratio: median(beside) / median(alone),
    'The large request, ms': median(large),
  })
}
for (const server of [gateway, upstream]) server.stop()
await dispatcher.close()
const megabytes = (nextLarge().length / 1e6).toFixed(1)
printTable(`Beside requests of ${megabytes} MB, median of ${ROUNDS} rounds`, rows)
