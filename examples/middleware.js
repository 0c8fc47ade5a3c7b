// The middleware filters any Hono handler that answers in OpenAI's format.
import { readFileSync } from 'node:fs'
import { claimgate, fit } from 'claimgate'
import { Hono } from 'hono'

// An application would load the file that `claimgate fit --out` wrote.
const lines = readFileSync(new URL('synthetic.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
const examples = lines.map((line) => JSON.parse(line))
const calibration = await fit(examples, { alpha: 0.1 })

const app = new Hono()
app.use('/v1/chat/completions', claimgate({ calibration }))
app.post('/v1/chat/completions', (c) => {
  // Call your model here. The second sentence has no support in the request.
  const content = 'The kettle holds 1.7 litres of water. It won a design award in 2019.'
  return c.json({
    object: 'chat.completion',
    choices: [{ index: 0, message: { role: 'assistant', content }, finish_reason: 'stop' }],
  })
})

const reply = await app.request('/v1/chat/completions', {
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify({
    messages: [
      { role: 'system', content: 'The kettle holds 1.7 litres of water. It costs 45 euros.' },
      { role: 'user', content: 'Tell me about the kettle.' },
    ],
  }),
})

const completion = await reply.json()
const [verdict] = completion.claimgate.choices
console.log(completion.choices[0].message.content)
console.log(`Kept ${verdict.kept}, removed ${verdict.removed}. ${verdict.guarantee.statement}`)
