import { gzipSync } from 'node:zlib'
import { printTable } from '../report/table.ts'
import { median } from '../report/timing.ts'
import { HEADERS, ROUTE } from './load.ts'
import type { Server } from './processes.ts'

interface Case {
  name: string
  route: string
  body: string | Uint8Array<ArrayBuffer>
  headers?: Record<string, string>
}

const MB = 2 ** 20
const ROUNDS = 7

function casesPastLimits(): Case[] {
  const answer = (name: string, response: string): Case => ({
    name,
    route: '/v1/filter',
    body: JSON.stringify({ response }),
  })
  return [
    { name: 'A request of 17 MB', route: ROUTE, body: ' '.repeat(17 * MB) },
    {
      name: 'A request that unpacks to 200 MB',
      route: ROUTE,
      body: gzipSync(Buffer.alloc(200 * MB, ' ')),
      headers: { 'content-encoding': 'gzip' },
    },
    { name: 'JSON nested 100,000 deep', route: ROUTE, body: `{"a":${nested(100_000)}}` },
    answer('An answer of 2 MB', 'word '.repeat(0.4 * MB)),
    answer('An answer of 6,000 claims', 'It is so. '.repeat(6000)),
    answer('Markdown nested 10,000 deep', `${'> '.repeat(10_000)}Deep.`),
    {
      name: 'An SSE event without end',
      route: ROUTE,
      body: '{"seed":0,"stream":true,"messages":[],"user":"endless"}',
    },
  ]
}

const nested = (depth: number): string => '['.repeat(depth) + ']'.repeat(depth)

async function send(server: Server, { route, body, headers }: Case): Promise<string> {
  const init = { method: 'POST', body, headers: { ...HEADERS, ...headers } }
  const reply = await fetch(server.origin + route, init)
  const code = /"code":"(\w+)"/.exec(await reply.text())?.[1] ?? ''
  return `${reply.status} ${code}`.trim()
}

/** What each refusal costs the gateway, beside an ordinary request sent in the same way. */
export async function printRefusals(server: Server, ordinary: string): Promise<void> {
  const rows = []
  const cases: Case[] = [{ name: 'An ordinary request', route: ROUTE, body: ordinary }]
  for (const input of [...cases, ...casesPastLimits()]) {
    const replies = new Set<string>()
    const times: number[] = []
    for (let round = 0; round < ROUNDS; round++) {
      const before = await server.usage()
      replies.add(await send(server, input))
      times.push(((await server.usage()).cpuMicroseconds - before.cpuMicroseconds) / 1000)
    }
    rows.push({ Input: input.name, Reply: [...replies].join(', '), 'CPU ms': median(times) })
  }
  printTable(`Past each limit, median of ${ROUNDS}`, rows)
}
