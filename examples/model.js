// Stands in for a language model, so that proxy.js runs with no key. Its second sentence is invented.
import { serve } from '@hono/node-server'
import { Hono } from 'hono'

const content = 'The kettle holds 1.7 litres of water. It won a design award in 2019.'

const app = new Hono().post('/v1/chat/completions', (c) =>
  c.json({
    id: 'chatcmpl-1',
    object: 'chat.completion',
    created: Math.floor(Date.now() / 1000),
    choices: [{ index: 0, message: { role: 'assistant', content }, finish_reason: 'stop' }],
  }),
)

const port = Number(process.env.PORT ?? 8788)
serve({ fetch: app.fetch, hostname: '127.0.0.1', port }, (address) => {
  console.log(`CLAIMGATE_UPSTREAM_URL=http://127.0.0.1:${address.port}/v1`)
})
