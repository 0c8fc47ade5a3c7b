import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { createServer, request } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'
import { scratchFolder } from '../support/cli.ts'
import { ANSWER, CHAT, fitFerries, post, SUPPORTED } from '../support/gateway.ts'
import { startJudge } from '../support/judge-server.ts'
import { startServe } from '../support/serve.ts'
import { startUpstream } from '../support/upstream.ts'

/** Relays plain requests to loopback by their port, and refuses tunnels. */
async function startProxy() {
  const asked: string[] = []
  const server = createServer((incoming, outgoing) => {
    const { host, port, pathname: path } = new URL(incoming.url)
    asked.push(host)
    const { method, headers } = incoming
    const onward = request({ host: '127.0.0.1', port, path, method, headers }, (reply) =>
      reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers)),
    )
    incoming.pipe(onward)
  }).on('connect', ({ url }, socket) => {
    asked.push(`tunnel to ${url}`)
    socket.end('HTTP/1.1 403 Forbidden\r\n\r\n')
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  return { asked, address: `127.0.0.1:${(server.address() as AddressInfo).port}` }
}

async function serve(env: Record<string, string>, options = {}) {
  const file = join(scratchFolder(), 'calibration.json')
  writeFileSync(file, JSON.stringify(await fitFerries(options)))
  const unset = { https_proxy: '', http_proxy: '', no_proxy: '', NO_PROXY: '' }
  const { url } = await startServe({ ...unset, ...env }, ['--calibration', file])
  return post(`${url}/v1/chat/completions`, CHAT)
}

it('reaches the judge through the proxy, and a model on this machine directly', async () => {
  const [proxy, upstream, judge] = [
    await startProxy(),
    await startUpstream(ANSWER),
    await startJudge(),
  ]
  onTestFinished(upstream.close)
  const CLAIMGATE_JUDGE_URL = judge.url.replace('127.0.0.1', 'judge.localhost')
  const reply = await serve(
    {
      ...judge.env,
      CLAIMGATE_JUDGE_URL,
      CLAIMGATE_UPSTREAM_URL: upstream.url,
      HTTP_PROXY: proxy.address,
    },
    { scorers: 'entailment', judge: judge.judge },
  )
  expect((await reply.json()).choices[0].message.content).toBe(SUPPORTED)
  expect(new Set(proxy.asked)).toEqual(new Set([new URL(CLAIMGATE_JUDGE_URL).host]))
})

it('asks HTTPS_PROXY for a tunnel to the upstream', async () => {
  const { asked, address } = await startProxy()
  const env = { CLAIMGATE_UPSTREAM_URL: `https://${address}/v1`, HTTPS_PROXY: `http://${address}` }
  expect((await serve(env)).status).toBe(502)
  expect(asked).toEqual([`tunnel to ${address}`])
})
