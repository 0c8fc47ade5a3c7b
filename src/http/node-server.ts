import { EventEmitter, once } from 'node:events'
import { createServer, type Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { getRequestListener } from '@hono/node-server'
import { ConflictError, InputError } from '../errors.ts'
import { codeOf } from './proxy/transport.ts'
import { nextTurn } from './turn.ts'

type Fetch = Parameters<typeof getRequestListener>[0]

export interface Address {
  host: string
  /** 0 takes any free port. */
  port: number
}

export interface Listener {
  url: string
  /** Until this is called, requests wait. */
  serve(fetch: Fetch): void
  /** Takes no more connections, lets open requests finish, and cuts those that outlast `graceMs`. */
  close(graceMs: number): Promise<void>
}

/** Longer than the 60 s of common load balancers, so that they never reuse a closing socket. */
const KEEP_ALIVE_MS = 65_000
const SWEEP_MS = 50

function explain(error: unknown, { host, port }: Address): Error {
  const code = codeOf(error)
  if (code === 'EADDRINUSE') {
    return new ConflictError(
      `Port ${port} on ${host} is in use. Stop what holds it, or pick another with --port ${port + 1} (npm start -- --port ${port + 1}).`,
    )
  }
  if (code === 'EACCES') {
    return new InputError(
      `This user may not listen on port ${port}. Pick one over 1023 with --port.`,
    )
  }
  return new InputError(
    `Cannot listen on ${host} (${code}). Give --host an address of this machine, such as 127.0.0.1, or 0.0.0.0 for all.`,
  )
}

function urlOf({ address, port, family }: AddressInfo): string {
  if (address === '0.0.0.0' || address === '::') return `http://127.0.0.1:${port}`
  return `http://${family === 'IPv6' ? `[${address}]` : address}:${port}`
}

async function drain(server: Server, graceMs: number): Promise<void> {
  const closed = once(server, 'close')
  server.close()
  // A busy connection would otherwise be kept alive for more requests.
  server.prependListener('request', (_, response) => response.setHeader('connection', 'close'))
  const sweep = setInterval(() => server.closeIdleConnections(), SWEEP_MS)
  const cut = setTimeout(() => server.closeAllConnections(), graceMs)
  await closed
  clearInterval(sweep)
  clearTimeout(cut)
}

/** Takes the port before anything slow is opened, so that a clash is reported at once. */
export async function listen(address: Address, idleMs = 0): Promise<Listener> {
  const started = new EventEmitter().setMaxListeners(0)
  let handle: Fetch = async (request, bindings) => {
    await once(started, 'serve')
    return handle(request, bindings)
  }
  const server = createServer(
    // An upload of a gigabyte may take longer than Node's default five minutes.
    { keepAliveTimeout: KEEP_ALIVE_MS, requestTimeout: 3_600_000 },
    getRequestListener((request, bindings) => nextTurn().then(() => handle(request, bindings))),
  )
  // Ends a stream whose reader has stopped reading for good.
  server.setTimeout(idleMs)
  try {
    await once(server.listen({ ...address, backlog: 4096 }), 'listening')
  } catch (error) {
    throw explain(error, address)
  }
  return {
    url: urlOf(server.address() as AddressInfo),
    serve(fetch): void {
      handle = fetch
      started.emit('serve')
    },
    close: (graceMs) => drain(server, graceMs),
  }
}
