import { once } from 'node:events'
import { type AddressInfo, connect, createServer, type Socket } from 'node:net'
import { onTestFinished } from 'vitest'

/** A TCP relay before a test's own Postgres, which can lose what passes through it. */
export async function startRelay(databaseUrl: string) {
  const target = new URL(databaseUrl)
  const sockets = new Set<Socket>()
  const links = new Set<() => void>()
  const counts = { connections: 0 }
  let isDown = false

  // Half open, so that a goodbye on a silent connection gets no answer either.
  const server = createServer({ allowHalfOpen: true }, (near) => {
    counts.connections++
    sockets.add(near.on('error', () => undefined))
    if (isDown) return void near.resume()
    const far = connect(Number(target.port), target.hostname).on('error', () => undefined)
    sockets.add(far)
    near.pipe(far).pipe(near)
    const endBoth = () => [near, far].map((socket) => socket.end())
    near.on('close', endBoth)
    far.on('close', endBoth)
    links.add(() => {
      for (const socket of [near, far]) socket.off('close', endBoth).unpipe().resume()
    })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => {
    server.close()
    for (const socket of sockets) socket.destroy()
  })

  /** The connections that are open carry nothing from now on, and neither end is told. */
  function silence() {
    for (const cut of links) cut()
    links.clear()
  }

  return {
    url: Object.assign(new URL(target), { port: (server.address() as AddressInfo).port }).href,
    counts,
    silence,
    /** As `silence`, and new connections are silent too. It gives the function that ends that. */
    goDown() {
      isDown = true
      silence()
      return () => {
        isDown = false
      }
    },
  }
}
