import { expect, it, onTestFinished } from 'vitest'
import { listen } from '../../src/http/node-server.ts'
import { latch } from '../support/gateway.ts'

const start = () => listen({ host: '127.0.0.1', port: 0 })

async function startHolding() {
  const [arrived, release] = [latch(), latch()]
  const listener = await start()
  listener.serve(async () => {
    arrived.open()
    await release.opened
    return new Response('Finished.')
  })
  const reply = fetch(listener.url).then((response) => response.text())
  await arrived.opened
  return { listener, reply, release }
}

it('says what to do about a port in use', async () => {
  const listener = await start()
  onTestFinished(() => listener.close(0))
  const port = Number(new URL(listener.url).port)
  await expect(listen({ host: '127.0.0.1', port })).rejects.toThrow(/is in use.*--port/)
})

it('lets an open request finish when it closes, and takes no new one', async () => {
  const { listener, reply, release } = await startHolding()
  const closed = listener.close(600_000)
  await expect(fetch(listener.url)).rejects.toThrow()
  release.open()
  expect(await reply).toBe('Finished.')
  await closed
})

it('cuts a request that outlasts the grace period', async () => {
  const { listener, reply } = await startHolding()
  await Promise.all([listener.close(1), expect(reply).rejects.toThrow()])
})
