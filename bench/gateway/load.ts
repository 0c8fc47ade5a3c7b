import autocannon from 'autocannon'
import type { Server } from './processes.ts'

export const CONNECTIONS = 32
export const ROUTE = '/v1/chat/completions'
export const HEADERS = { 'content-type': 'application/json', authorization: 'Bearer bench' }

export interface Target {
  server: Server
  headers?: Record<string, string>
}

export interface Load {
  perSecond: number
  /** The server's own CPU time for one request, which other load on the machine disturbs least. */
  cpuMicroseconds: number
}

/** Each connection has bodies of its own, so no two requests in flight are alike. */
export async function applyLoad(
  { server, headers }: Target,
  bodies: string[],
  extent: { duration: number } | { amount: number },
): Promise<Load> {
  let connection = 0
  const before = await server.usage()
  const result = await autocannon({
    url: server.origin + ROUTE,
    connections: CONNECTIONS,
    timeout: 60,
    ...extent,
    setupClient(client): void {
      const own = connection++
      client.setRequests(
        bodies
          .filter((_, index) => index % CONNECTIONS === own)
          .map((body) => ({ method: 'POST', headers: { ...HEADERS, ...headers }, body })),
      )
    },
  })
  const after = await server.usage()
  const answered = result.statusCodeStats?.['200']?.count ?? 0
  if (result.errors > 0 || answered !== result.requests.total) {
    const statuses = JSON.stringify(result.statusCodeStats)
    throw new Error(`Not every request was served: ${result.errors} errors, statuses ${statuses}.`)
  }
  return {
    perSecond: answered / result.duration,
    cpuMicroseconds: (after.cpuMicroseconds - before.cpuMicroseconds) / answered,
  }
}
