import { request } from 'node:http'
import { Hono } from 'hono'
import { expect, it, vi } from 'vitest'
import { ANSWER, CHAT, post, startGateway } from '../../support/gateway.ts'

it('logs each request under the id that its client saw', async () => {
  const { chatUrl, logged } = await startGateway()
  const given = await post(chatUrl, CHAT, { 'x-request-id': 'trace-7' })
  const odd = await post(chatUrl, CHAT, { 'x-request-id': 'not "an" id' })
  expect(given.headers.get('x-request-id')).toBe('trace-7')
  const requests = logged.map((line) => JSON.parse(line)).filter((one) => one.event === 'request')
  expect(requests).toMatchObject([
    { requestId: 'trace-7', route: '/v1/chat/completions', status: 200, policy: 'default' },
    { requestId: odd.headers.get('x-claimgate-request-id') },
  ])
  expect(requests[1].requestId).toMatch(/^[\da-f-]{36}$/)
})

it('does not count a client that leaves midway as a failure of its own', async () => {
  const { chatUrl, logged, policies } = await startGateway()
  const sent = request(chatUrl, { method: 'POST', headers: { 'content-length': 100 } })
  sent.on('error', () => undefined).write('{')
  await vi.waitFor(() => expect(policies.cached()).toHaveLength(1), 30_000)
  sent.destroy()
  await vi.waitFor(() => expect(logged).toHaveLength(1), 30_000)
  expect(JSON.parse(logged[0])).toMatchObject({ level: 'info', status: 499, error: 'client_left' })
})

it('puts no text or key in the log or the metrics, whatever goes wrong', async () => {
  const broken = new Hono().get('/broken', () => {
    throw new Error('Failed query, params: SECRET\n    at SECRET')
  })
  const { url, chatUrl, upstream, logged } = await startGateway({ mounts: [broken] })
  const chat = { model: 'SECRET', messages: [{ role: 'user', content: 'SECRET question' }] }
  const replies = [
    `SECRET answer. ${ANSWER}`,
    { raw: ['SECRET, and not JSON'] },
    { status: 400, json: { error: { message: 'SECRET' } } },
    { events: ['SECRET'], cut: true },
  ]
  for (const reply of replies) {
    upstream.reply(reply)
    await (await post(`${chatUrl}?key=SECRET`, chat, { authorization: 'Bearer SECRET' })).text()
  }
  await post(chatUrl, chat, { 'x-claimgate-policy': 'SECRET' })
  await post(`${url}/v1/filter`, { response: 'x', features: { SECRET: [] } })
  await fetch(chatUrl, { method: 'POST', body: 'SECRET' })
  await fetch(`${url}/v1/SECRET`)
  await fetch(`${url}/SECRET`)
  expect((await fetch(`${url}/broken`)).status).toBe(500)

  const metrics = await (await fetch(`${url}/metrics`)).text()
  expect(logged.filter((line) => line.includes('"event":"request"'))).toHaveLength(10)
  expect(logged.at(-1)).toContain('requests.test.ts')
  expect(logged.join('\n') + metrics).not.toContain('SECRET')
})
