import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { expect, it, onTestFinished } from 'vitest'
import { HEAVY_BYTES } from '../../src/http/heavy/offloader.ts'
import { response } from '../support/answers.ts'
import { scratchFolder } from '../support/cli.ts'
import { ANSWER, CHAT, clientFor, fitFerries, post, SOURCE, SUPPORTED } from '../support/gateway.ts'
import { startServe } from '../support/serve.ts'
import { startUpstream } from '../support/upstream.ts'

const PATIENTLY = { timeout: 60_000 }
const LONG_SOURCE = `${SOURCE} ${'Trains run östwards. '.repeat(HEAVY_BYTES / 20)}`
const LARGE = {
  ...CHAT,
  messages: [{ role: 'system' as const, content: LONG_SOURCE }, CHAT.messages[1]],
}

/** It scores alike on every thread, says where it ran, and can end that thread. */
const PLUGIN = `
import { isMainThread } from 'node:worker_threads'
export default {
  name: 'where',
  version: 1,
  close: () => process._rawDebug(isMainThread ? 'closed here' : 'closed on a thread'),
  ready() {},
  score(claims, { prompt }) {
    if (prompt === 'crash' && !isMainThread) process.exit(1)
    process._rawDebug(isMainThread ? 'scored here' : 'scored on a thread')
    return claims.map(({ text }) => Number(!/lobster|Dolphins/.test(text)))
  },
}`

async function serve(env = {}, scorers?: string) {
  const folder = scratchFolder()
  const [file, plugin] = [join(folder, 'calibration.json'), join(folder, 'where.mjs')]
  writeFileSync(plugin, PLUGIN)
  const score = (claims) => claims.map(({ text }) => (text.includes('lobster') ? 0.5 : 1))
  const fitted = await fitFerries({ scorers: scorers ?? [{ name: 'where', version: 1, score }] })
  writeFileSync(file, JSON.stringify(fitted))
  const upstream = await startUpstream(ANSWER)
  onTestFinished(upstream.close)
  const variables = { CLAIMGATE_UPSTREAM_URL: upstream.url, ...env }
  const server = await startServe(variables, ['--calibration', file, '--plugin', plugin])
  const count = (text: string) => server.output.stderr.split(text).length - 1
  return { ...server, upstream, count, client: clientFor(server.url) }
}

it('checks large requests and replies on a thread, as it checks small ones', async () => {
  const { url, client, upstream, count, stop } = await serve()
  const small = await client.chat.completions.create(CHAT)
  const large = await client.chat.completions.create({
    ...LARGE,
    claimgate: { group: 'a' },
  } as never)
  expect(large.choices).toEqual(small.choices)
  expect(upstream.requests[1].body).toEqual(LARGE)
  expect(await client.chat.completions.stream(LARGE).finalContent()).toBe(SUPPORTED)

  const example = JSON.stringify({ response: ANSWER, context: LONG_SOURCE })
  const zipped = {
    method: 'POST',
    body: gzipSync(example),
    headers: { 'content-encoding': 'gzip' },
  }
  expect((await (await fetch(`${url}/v1/filter`, zipped)).json()).text).toBe(SUPPORTED)
  upstream.reply(`${ANSWER}\n\n\`\`\`\n${'x'.repeat(HEAVY_BYTES)}\n\`\`\``)
  expect((await client.chat.completions.create(CHAT)).choices[0].message.content).not.toContain(
    'Dolphins',
  )
  await expect.poll(() => [count('scored here'), count('scored on a thread')]).toEqual([1, 4])
  const metrics = await (await fetch(`${url}/metrics`)).text()
  expect(metrics).toContain(
    'claimgate_verdicts_total{policy="default",mode="enforce",status="checked"} 5',
  )

  const refused = await post(`${url}/v1/filter`, { context: LONG_SOURCE, response: 7 })
  expect([refused.status, (await refused.json()).error.code]).toEqual([400, 'invalid_input'])
  upstream.reply({ json: { choices: 'none' } })
  expect((await post(`${url}/v1/chat/completions`, LARGE)).status).toBe(502)
  upstream.reply({ status: 429, json: { error: { message: 'Slow down.' } } })
  expect((await post(`${url}/v1/chat/completions`, LARGE)).status).toBe(429)
  expect(
    (await post(`${url}/v1/filter`, { prompt: 'crash', response: ANSWER, context: LONG_SOURCE }))
      .status,
  ).toBe(503)
  expect((await fetch(`${url}/v1/filter`, zipped)).status).toBe(200)
  expect((await stop('SIGTERM')).code).toBe(0)
  expect(count('closed on a thread')).toBeGreaterThan(0)
})

it('remembers turns across threads, logs a stream that breaks, and hangs up for a client that left', async () => {
  const { client, upstream, count } = await serve({}, 'grounding')
  const asked = { model: CHAT.model, input: 'When?' }
  const padding = { metadata: { note: 'x'.repeat(HEAVY_BYTES) } }
  const turn = [
    { role: 'system' as const, content: SOURCE },
    { role: 'user' as const, content: 'When?' },
  ]
  let { id } = await client.responses.create({ ...asked, input: turn })
  for (const more of [padding, {}]) {
    upstream.reply({ json: { ...response(ANSWER), id: `after-${id}` } })
    const next = await client.responses.create({ ...asked, previous_response_id: id, ...more })
    expect(next.output_text).toBe(SUPPORTED)
    id = next.id
  }

  upstream.reply({ raw: [': opening\n\n'], cut: true })
  await expect(client.chat.completions.stream(LARGE).finalContent()).rejects.toThrow()
  await expect.poll(() => count('"error":"upstream_unreachable"'), PATIENTLY).toBe(1)

  async function* pieces({ closed }) {
    yield ANSWER
    await closed
  }
  upstream.reply((received) => ({ pieces: pieces(received) }))
  for await (const _ of await client.chat.completions.create({ ...LARGE, stream: true })) break
  expect(await upstream.requests.at(-1).closed).toBe(true)
  await expect.poll(() => count('"error":"client_left"'), PATIENTLY).toBe(1)
})

it('checks a large request behind its answer in shadow mode', async () => {
  const { client, count } = await serve({ CLAIMGATE_POLICY_SETTINGS: '{"mode":"shadow"}' })
  expect((await client.chat.completions.create(LARGE)).choices[0].message.content).toBe(ANSWER)
  expect(await client.chat.completions.stream(LARGE).finalContent()).toBe(ANSWER)
  await expect.poll(() => count('"kept":1,"removed":1'), PATIENTLY).toBe(2)
  expect(count('scored here')).toBe(0)
})
