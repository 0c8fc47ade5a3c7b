// The ceiling: Hono and undici relaying a request, and nothing else.
import { serve } from '@hono/node-server'
import { Hono } from 'hono'
import { Pool } from 'undici'

const [port, origin] = process.argv.slice(2)
const upstream = new Pool(origin)
const headers = { 'content-type': 'application/json' }

const app = new Hono().post('/v1/chat/completions', async (c) => {
  const body = await c.req.text()
  const reply = await upstream.request({ method: 'POST', path: c.req.path, headers, body })
  return new Response(await reply.body.text(), { status: reply.statusCode, headers })
})

serve({ fetch: app.fetch, port: Number(port), hostname: '127.0.0.1' })
